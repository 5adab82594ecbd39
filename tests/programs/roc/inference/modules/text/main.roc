package [Loud] {}
