module [ping]

import Pong

ping = Pong.pong
