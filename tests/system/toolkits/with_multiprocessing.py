"""Renders in forked children, while the parent has a context and work in flight."""

import multiprocessing
import sys

from expected import check, draw_with_moderngl, start_moderngl


def render(_):
    return draw_with_moderngl(start_moderngl(sys.argv[1]))


parent = start_moderngl(sys.argv[1])
first = draw_with_moderngl(parent)
busy = parent.program(vertex_shader="#version 330\nvoid main() { gl_Position = vec4(sin(gl_VertexID), 0, 0, 1); }")
parent.vertex_array(busy, []).render(vertices=300_000)
with multiprocessing.get_context("fork").Pool(3) as pool:
    assert pool.map(render, range(6)) == [first] * 6
check(*draw_with_moderngl(parent))
