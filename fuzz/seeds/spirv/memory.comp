#version 460
layout(local_size_x_id = 0, local_size_y = 2) in;
struct Item { vec3 at; mat2x3 turn; uint tags[2]; };
layout(binding = 1, row_major) coherent buffer Items { int total; Item items[]; } lists[2];
layout(binding = 0, offset = 4) uniform atomic_uint counters[2];
layout(binding = 0, r32i) uniform iimage2D image;
layout(binding = 1) writeonly uniform imageCube cube;
shared uint sums[8];
void main() {
    uint own = gl_LocalInvocationIndex;
    Item item = lists[0].items[own];
    sums[own] = atomicCounterDecrement(counters[own]) + atomicCounterMax(counters[0], item.tags[1]);
    barrier();
    lists[1].items[atomicCompSwap(sums[0], 1u, own)] = item;
    atomicMin(lists[0].total, imageAtomicAdd(image, imageSize(image), lists[1].items.length()));
    memoryBarrier();
    imageStore(cube, ivec3(gl_WorkGroupID), vec4(imageLoad(image, ivec2(anyInvocation(own > 1u)))));
}
