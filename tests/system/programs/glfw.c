// GLFW, with a multisampled core context. The window stays until stdin ends.

#define GL_GLEXT_PROTOTYPES
#define GLFW_INCLUDE_GLCOREARB
#include <GLFW/glfw3.h>

#include "triangle.h"

static void complain(int code, const char *message) { fprintf(stderr, "GLFW error %x: %s\n", code, message); }

int main(void) {
    glfwSetErrorCallback(complain);
    if (!glfwInit()) return 1;
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, GLFW_TRUE);
    glfwWindowHint(GLFW_SAMPLES, 4);
    GLFWwindow *window = glfwCreateWindow(SIZE, SIZE, "GLFW", NULL, NULL);
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    glfwPollEvents();

    GLint samples;
    glGetIntegerv(GL_SAMPLES, &samples);
    draw_triangle();
    glfwSwapBuffers(window);
    getchar();
    glfwTerminate();
    return samples != 4;
}
