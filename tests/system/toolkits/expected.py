"""The picture that every script draws: an orange lower left half, on blue."""

from array import array

SIZE = 128
CORNERS = [-1.0, -1.0, 1.0, -1.0, -1.0, 1.0]
VERTEX_SHADER = (
    "#version 330 core\nlayout(location = 0) in vec2 corner;\nvoid main() { gl_Position = vec4(corner, 0, 1); }"
)
FRAGMENT_SHADER = "#version 330 core\nout vec4 color;\nvoid main() { color = vec4(1, 0.4, 0, 1); }"


def check(renderer, rgba):
    """`rgba` has the bottom row first. Pixels on the diagonal may have either colour."""
    assert "vertigl" in str(renderer), renderer
    rgba = bytes(rgba)
    assert len(rgba) == SIZE * SIZE * 4
    for y in range(SIZE):
        for x in range(SIZE):
            if x + y != SIZE - 1:
                pixel = tuple(rgba[(y * SIZE + x) * 4 :][:3])
                assert pixel == ((255, 102, 0) if x + y < SIZE else (0, 0, 255)), (x, y, pixel)
    print("the picture is right")


def draw_with_pyopengl():
    """Returns the arguments of `check`."""
    from OpenGL import GL
    from OpenGL.GL.shaders import compileProgram, compileShader

    GL.glBindVertexArray(GL.glGenVertexArrays(1))
    GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
    GL.glBufferData(GL.GL_ARRAY_BUFFER, array("f", CORNERS).tobytes(), GL.GL_STATIC_DRAW)
    GL.glEnableVertexAttribArray(0)
    GL.glVertexAttribPointer(0, 2, GL.GL_FLOAT, False, 0, None)
    shaders = compileShader(VERTEX_SHADER, GL.GL_VERTEX_SHADER), compileShader(FRAGMENT_SHADER, GL.GL_FRAGMENT_SHADER)
    GL.glUseProgram(compileProgram(*shaders))
    GL.glViewport(0, 0, SIZE, SIZE)
    GL.glClearColor(0, 0, 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
    GL.glFinish()
    return GL.glGetString(GL.GL_RENDERER), GL.glReadPixels(0, 0, SIZE, SIZE, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)


def start_moderngl(mode):
    import moderngl

    return moderngl.create_context(standalone=True, **({"backend": "egl"} if mode == "egl" else {}))


def draw_with_moderngl(context):
    """Returns the arguments of `check`."""
    framebuffer = context.simple_framebuffer((SIZE, SIZE))
    framebuffer.use()
    framebuffer.clear(0, 0, 1, 1)
    program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
    context.vertex_array(program, context.buffer(array("f", CORNERS)), "corner").render()
    return context.info["GL_RENDERER"], framebuffer.read(components=4)
