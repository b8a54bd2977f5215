import os
import sys

import glfw
from expected import SIZE, check, draw_with_pyopengl

assert glfw.init()
if sys.argv[1] == "egl":
    os.environ["PYOPENGL_PLATFORM"] = "egl"
    glfw.window_hint(glfw.CONTEXT_CREATION_API, glfw.EGL_CONTEXT_API)
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
window = glfw.create_window(SIZE, SIZE, "test", None, None)
glfw.make_context_current(window)
glfw.swap_interval(1)
for _ in range(3):
    glfw.poll_events()
    drawn = draw_with_pyopengl()
    glfw.swap_buffers(window)
check(*drawn)
glfw.terminate()
