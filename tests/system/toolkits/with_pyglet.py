import sys

import pyglet
from expected import SIZE, check

pyglet.options.headless = sys.argv[1] == "headless"

window = pyglet.window.Window(SIZE, SIZE)
pyglet.gl.glClearColor(0, 0, 1, 1)
window.dispatch_events()
window.clear()
pyglet.shapes.Triangle(0, 0, SIZE, 0, 0, SIZE, color=(255, 102, 0)).draw()
image = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data()
check(pyglet.gl.gl_info.get_renderer(), image.get_bytes("RGBA", SIZE * 4))
window.flip()
window.close()
