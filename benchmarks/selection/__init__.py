"""Do the selection tools choose well, and how soon?"""
