"""Are tables read and encoded so that nothing in them is lost?"""
