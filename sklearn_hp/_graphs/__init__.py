"""Point sets and their exact graphs. Nothing here sees a label."""
