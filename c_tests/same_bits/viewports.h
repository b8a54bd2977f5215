// Triangles in viewports that end within pixels, shaded for each sample and blended by every advanced equation.

static void draw_in_viewports(void) {
    use_program(
        "#version 460\n#extension GL_ARB_shader_viewport_layer_array : require\n"
        "layout(location = 0) in vec4 given; out vec4 tint;\n"
        "void main() { gl_Position = vec4(given.xyz, 1 + given.w / 3); tint = abs(given); gl_CullDistance[0] = given.w;\n"
        "  gl_ViewportIndex = (gl_VertexID + gl_VertexID / 40) / 3 % 4; }",
        "#version 460\n#extension GL_KHR_blend_equation_advanced : require\n"
        "layout(blend_support_all_equations) out; sample in vec4 tint; out vec4 color;\n"
        "void main() { vec3 near = interpolateAtOffset(tint, gl_SamplePosition.yx - 0.4).rgb + interpolateAtCentroid(tint).gbr;\n"
        "  color = vec4(fract(near * 3), 1) * min(tint.a, 1); gl_SampleMask[0] = int(gl_FragCoord.z * 300) | 3; }");
    glViewportArrayv(0, 4, (float[]){0.3, 0.7, 90.1, 60.2, 70, 0, 90, 55, -9.6, 45.5, 99.9, 60, 77.7, 41.3, 85, 58.4});
    glDepthRangeIndexed(2, 0.9, 0.3);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, floats);
    glEnableVertexAttribArray(0);
    glEnable(GL_BLEND);
    const GLenum equations[] = {GL_MULTIPLY_KHR, GL_SCREEN_KHR, GL_OVERLAY_KHR, GL_DARKEN_KHR, GL_LIGHTEN_KHR,
                                GL_COLORDODGE_KHR, GL_COLORBURN_KHR, GL_HARDLIGHT_KHR, GL_SOFTLIGHT_KHR, GL_DIFFERENCE_KHR,
                                GL_EXCLUSION_KHR, GL_HSL_HUE_KHR, GL_HSL_SATURATION_KHR, GL_HSL_COLOR_KHR, GL_HSL_LUMINOSITY_KHR};
    for (int i = 0; i < COUNT(equations); i++) {
        glBlendEquation(equations[i]);
        glDrawArrays(GL_TRIANGLES, 24 * i, 24);
    }
}
