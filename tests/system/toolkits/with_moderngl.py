import sys
from array import array

import moderngl
from expected import CORNERS, FRAGMENT_SHADER, SIZE, VERTEX_SHADER, check

context = moderngl.create_context(standalone=True, **({"backend": "egl"} if sys.argv[1] == "egl" else {}))
framebuffer = context.simple_framebuffer((SIZE, SIZE))
framebuffer.use()
framebuffer.clear(0, 0, 1, 1)
program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
context.vertex_array(program, context.buffer(array("f", CORNERS)), "corner").render()
check(context.info["GL_RENDERER"], framebuffer.read(components=4))
context.release()
