"""The options that the commands and the API share, each declared once.

`groups` declares them, and `objects` turns them into the library's objects. A command makes its
flags from the groups, and a function of the API its keyword arguments.
"""
