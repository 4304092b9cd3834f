"""Do the tests keep their level, and which changes do they find?"""
