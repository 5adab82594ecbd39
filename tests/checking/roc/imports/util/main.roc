package [Text] {}
