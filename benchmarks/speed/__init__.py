"""How much time and memory does the work take, beside its peers?"""
