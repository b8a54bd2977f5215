import sys

from expected import check, draw_with_moderngl, start_moderngl

context = start_moderngl(sys.argv[1])
check(*draw_with_moderngl(context))
context.release()
