"""How near do the bounds, the limits and the verdicts come to known answers?"""
