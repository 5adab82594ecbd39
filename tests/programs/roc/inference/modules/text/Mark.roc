module [mark]

mark = "!"
