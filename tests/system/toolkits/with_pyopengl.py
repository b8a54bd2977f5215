import ctypes
import os
import sys

from expected import SIZE, check, draw_with_pyopengl


def ints(*values):
    return (ctypes.c_int * len(values))(*values)


def glx():
    from OpenGL import GLX
    from OpenGL.raw.GLX._types import Display

    open_display = ctypes.CDLL("libX11.so.6").XOpenDisplay
    open_display.restype = ctypes.POINTER(Display)
    display = open_display(None)
    wanted = ints(GLX.GLX_DRAWABLE_TYPE, GLX.GLX_PBUFFER_BIT, 0)
    config = GLX.glXChooseFBConfig(display, 0, wanted, ints(0))[0]
    pbuffer = GLX.glXCreatePbuffer(display, config, ints(GLX.GLX_PBUFFER_WIDTH, SIZE, GLX.GLX_PBUFFER_HEIGHT, SIZE, 0))
    context = GLX.glXCreateNewContext(display, config, GLX.GLX_RGBA_TYPE, None, True)
    assert GLX.glXMakeContextCurrent(display, pbuffer, pbuffer, context)
    check(*draw_with_pyopengl())


def egl():
    from OpenGL import EGL

    display = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)
    assert EGL.eglInitialize(display, None, None)
    config = EGL.EGLConfig()
    wanted = ints(EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT, EGL.EGL_NONE)
    assert EGL.eglChooseConfig(display, wanted, ctypes.pointer(config), 1, ints(0))
    pbuffer = EGL.eglCreatePbufferSurface(
        display, config, ints(EGL.EGL_WIDTH, SIZE, EGL.EGL_HEIGHT, SIZE, EGL.EGL_NONE)
    )
    assert EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    context = EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None)
    assert EGL.eglMakeCurrent(display, pbuffer, pbuffer, context)
    check(*draw_with_pyopengl())


def osmesa():
    from OpenGL import GL, osmesa

    context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 0, 0, None)
    image = (ctypes.c_ubyte * (SIZE * SIZE * 4))()
    assert osmesa.OSMesaMakeCurrent(context, image, GL.GL_UNSIGNED_BYTE, SIZE, SIZE)
    check(draw_with_pyopengl()[0], image)
    osmesa.OSMesaDestroyContext(context)


os.environ["PYOPENGL_PLATFORM"] = sys.argv[1]
{"glx": glx, "egl": egl, "osmesa": osmesa}[sys.argv[1]]()
