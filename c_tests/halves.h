// Drawing the two halves of the window in immediate mode, and checking their colours.

#define RED 255, 0, 0, 255
#define GREEN 0, 255, 0, 255
#define NOTHING 0, 0, 0, 0

// The corners of the left (0) or right (1) half of the window, in the order of a fan.
static inline void half_corners(int half) {
    glVertex2f(half - 1, -1);
    glVertex2f(half, -1);
    glVertex2f(half, 1);
    glVertex2f(half - 1, 1);
}

static inline void draw_half(GLenum mode, int half) {
    glBegin(mode);
    half_corners(half);
    glEnd();
}

#define CHECK_HALVES(left, right) (CHECK_RECT(0, 0, 32, 64, left), CHECK_RECT(32, 0, 32, 64, right))
