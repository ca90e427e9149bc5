"""Level Set Programming as Yassien published it (1993). Numbers in brackets are the thesis's sections."""
