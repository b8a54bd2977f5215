//! The table of features. [`features`] describes its notation.
//!
//! A rule that only some APIs have is a feature too, named for what it allows.

use crate::row::*;

features! {
    // The context

    /// What OpenGL 3.1 removed, as far as no other row has it.
    Compatibility [DEPRECATED] {
        "GL_ARB_compatibility" in COMPAT as Compatibility;
        const MAX_ATTRIB_STACK_DEPTH: usize = 64;
        const MAX_CLIENT_ATTRIB_STACK_DEPTH: usize = 64;
        const MAX_NAME_STACK_DEPTH: usize = 64;
        const MAX_EVAL_ORDER: usize = 30;
    }
    DisplayLists [DEPRECATED] { const MAX_LIST_NESTING: usize = 64; }
    /// `glBind*` takes a name that `glGen*` never returned.
    UserNames [DEPRECATED, es(2, 0)] {}
    /// The same for `glBeginQuery`.
    UserQueryNames [DEPRECATED] {}
    Es2Compatibility [gl(4, 1), es(2, 0)] {
        "GL_ARB_ES2_compatibility" in DESKTOP;
        const MAX_VERTEX_UNIFORM_VECTORS: usize = MAX_VERTEX_UNIFORM_COMPONENTS / 4;
        const MAX_FRAGMENT_UNIFORM_VECTORS: usize = MAX_FRAGMENT_UNIFORM_COMPONENTS / 4;
        const MAX_VARYING_VECTORS: usize = MAX_VARYING_COMPONENTS / 4;
    }
    Es3Compatibility [gl(4, 3), es(3, 0)] {
        "GL_ARB_ES3_compatibility" in DESKTOP;
        const MAX_ELEMENT_INDEX: i64 = u32::MAX as i64;
    }
    Es31Compatibility [gl(4, 5), es(3, 1)] { "GL_ARB_ES3_1_compatibility" in GL4 as Es31Compatibility; }
    /// A name for twenty other extensions together.
    AndroidPack [] { "GL_ANDROID_extension_pack_es31a" in ES31 as AndroidPack; }
    DirectStateAccess [gl(4, 5)] { "GL_ARB_direct_state_access" in DESKTOP; }
    MultiBind [gl(4, 4)] { "GL_ARB_multi_bind" in DESKTOP; }
    InvalidateData [gl(4, 3), es(3, 0)] {
        "GL_ARB_invalidate_subdata" in DESKTOP;
        "GL_EXT_discard_framebuffer" in ES;
    }
    DebugOutput [gl(4, 3), es(3, 2)] {
        "GL_KHR_debug" in DESKTOP | ES | ES1;
        "GL_ARB_debug_output" in DESKTOP;
        const MAX_DEBUG_MESSAGE_LENGTH: usize = 4096;
        const MAX_DEBUG_LOGGED_MESSAGES: usize = 64;
        const MAX_DEBUG_GROUP_STACK_DEPTH: usize = 64;
        const MAX_LABEL_LENGTH: usize = 256;
    }
    ContextFlags [gl(1, 0), es(3, 2)] {}
    /// A context can be asked whether releasing it flushes it.
    ReleaseBehavior [gl(4, 5)] {}
    NoError [gl(4, 6)] { "GL_KHR_no_error" in DESKTOP | ES; }
    Robustness [gl(4, 5), es(3, 2)] {
        "GL_KHR_robustness" in DESKTOP | ES;
        "GL_KHR_robust_buffer_access_behavior" in DESKTOP | ES;
        "GL_EXT_robustness" in ES;
        "GL_ARB_robustness" in DESKTOP;
        "GL_ARB_robust_buffer_access_behavior" in DESKTOP;
    }
    Sync [gl(3, 2), es(3, 0)] {
        "GL_ARB_sync" in DESKTOP;
        "GL_OES_EGL_sync" in ES | ES1;
        const MAX_SERVER_WAIT_TIMEOUT: i64 = i64::MAX;
    }
    SurfacelessContext [gl(3, 0), es(3, 0)] { "GL_OES_surfaceless_context" in ES | ES1; }
    EglImage [] { "GL_OES_EGL_image" in ES | ES1; }

    // Buffers

    BufferObjects [gl(1, 5), es(2, 0)] { "GL_ARB_vertex_buffer_object" in COMPAT; }
    MapBuffer [gl(1, 5)] { "GL_OES_mapbuffer" in ES | ES1; }
    /// `glMapBuffer` also maps for reading.
    MapBufferForReading [gl(1, 5)] {}
    MapBufferRange [gl(3, 0), es(3, 0)] {
        "GL_ARB_map_buffer_range" in DESKTOP;
        "GL_EXT_map_buffer_range" in ES;
    }
    MapBufferAlignment [gl(4, 2)] {
        "GL_ARB_map_buffer_alignment" in DESKTOP;
        const MIN_MAP_BUFFER_ALIGNMENT: usize = 64;
    }
    BufferStorage [gl(4, 4)] { "GL_ARB_buffer_storage" in DESKTOP; }
    ClearBufferObject [gl(4, 3)] { "GL_ARB_clear_buffer_object" in DESKTOP; }
    CopyBuffer [gl(3, 1), es(3, 0)] { "GL_ARB_copy_buffer" in DESKTOP; }
    PixelBuffer [gl(2, 1), es(3, 0)] {
        "GL_ARB_pixel_buffer_object" in DESKTOP;
        "GL_EXT_pixel_buffer_object" in DESKTOP;
    }

    // Vertices and draws

    VertexArrays [gl(1, 1), es(2, 0)] {
        "GL_EXT_vertex_array" in COMPAT;
        const MAX_VERTEX_ATTRIBS: usize = 32;
    }
    VertexArrayObject [gl(3, 0), es(3, 0)] {
        "GL_ARB_vertex_array_object" in DESKTOP;
        "GL_OES_vertex_array_object" in ES;
    }
    /// Vertex array 0 is an object.
    DefaultVertexArray [DEPRECATED, es(2, 0)] {}
    VertexAttribBinding [gl(4, 3), es(3, 1)] {
        "GL_ARB_vertex_attrib_binding" in DESKTOP;
        const MAX_VERTEX_ATTRIB_BINDINGS: usize = 32;
        const MAX_VERTEX_ATTRIB_STRIDE: usize = 2048;
        const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: u32 = 2047;
    }
    /// A stride above `MAX_VERTEX_ATTRIB_STRIDE` is an error.
    VertexStrideLimit [gl(4, 4), es(3, 1)] {}
    /// Arrays of `GL_DOUBLE`.
    DoubleArrays [gl(1, 1)] {}
    DoubleAttributes [gl(4, 1)] { "GL_ARB_vertex_attrib_64bit" in DESKTOP as VertexAttrib64; }
    HalfFloatArrays [gl(3, 0), es(3, 0)] { "GL_ARB_half_float_vertex" in DESKTOP; }
    /// `GL_HALF_FLOAT_OES`, whose value is not that of `GL_HALF_FLOAT`.
    HalfFloatOes [] {
        "GL_OES_vertex_half_float" in ES;
        "GL_OES_texture_half_float" in ES;
        "GL_OES_texture_half_float_linear" in ES;
    }
    BgraArrays [gl(3, 2)] {
        "GL_ARB_vertex_array_bgra" in DESKTOP;
        "GL_EXT_vertex_array_bgra" in DESKTOP;
    }
    PackedArrays [gl(3, 3), es(3, 0)] { "GL_ARB_vertex_type_2_10_10_10_rev" in DESKTOP; }
    PackedFloatArrays [gl(4, 4)] { "GL_ARB_vertex_type_10f_11f_11f_rev" in DESKTOP; }
    CompiledVertexArray [] { "GL_EXT_compiled_vertex_array" in COMPAT; }
    UintIndices [gl(1, 1), es(3, 0)] { "GL_OES_element_index_uint" in ES | ES1; }
    DrawRangeElements [gl(1, 2), es(3, 0)] {
        "GL_EXT_draw_range_elements" in COMPAT;
        const MAX_ELEMENTS_VERTICES: usize = 1 << 20;
        const MAX_ELEMENTS_INDICES: usize = 1 << 20;
    }
    MultiDraw [gl(1, 4)] { "GL_EXT_multi_draw_arrays" in COMPAT | ES; }
    DrawInstanced [gl(3, 1), es(3, 0)] {
        "GL_ARB_draw_instanced" in DESKTOP as DrawInstanced;
        "GL_EXT_draw_instanced" in DESKTOP as ExtDrawInstanced;
    }
    InstancedArrays [gl(3, 3), es(3, 0)] { "GL_ARB_instanced_arrays" in DESKTOP; }
    BaseVertex [gl(3, 2), es(3, 2)] {
        "GL_ARB_draw_elements_base_vertex" in DESKTOP;
        "GL_EXT_draw_elements_base_vertex" in ES;
        "GL_OES_draw_elements_base_vertex" in ES;
    }
    BaseInstance [gl(4, 2)] { "GL_ARB_base_instance" in DESKTOP; }
    DrawIndirect [gl(4, 0), es(3, 1)] { "GL_ARB_draw_indirect" in DESKTOP; }
    /// Indirect commands may lie in the program's memory.
    ClientIndirect [DEPRECATED] {}
    MultiDrawIndirect [gl(4, 3)] { "GL_ARB_multi_draw_indirect" in DESKTOP; }
    IndirectParameters [gl(4, 6)] { "GL_ARB_indirect_parameters" in DESKTOP; }
    /// A restart index that the program chooses.
    PrimitiveRestart [gl(3, 1)] {}
    PrimitiveRestartNv [] { "GL_NV_primitive_restart" in COMPAT; }
    /// `glBegin`, for which generic attribute 0 is the position.
    ImmediateMode [DEPRECATED] {}
    /// Quads, quad strips and polygons.
    Quads [DEPRECATED] {}
    TransformFeedback [gl(3, 0), es(3, 0)] {
        "GL_EXT_transform_feedback" in DESKTOP;
        const MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS: usize = MAX_TRANSFORM_FEEDBACK_BUFFERS;
        const MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: usize = 64;
        const MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: usize = 128;
    }
    TransformFeedbackObjects [gl(4, 0), es(3, 0)] { "GL_ARB_transform_feedback2" in DESKTOP; }
    TransformFeedbackInstanced [gl(4, 2)] { "GL_ARB_transform_feedback_instanced" in DESKTOP; }
    /// Streams, several buffers in interleaved mode, and indexed queries.
    TransformFeedbackStreams [gl(4, 0)] {
        "GL_ARB_transform_feedback3" in GL4;
        const MAX_VERTEX_STREAMS: usize = 4;
    }
    /// The number of buffers can be asked for. That came with OpenGL 4.0, but every version answers.
    TransformFeedbackBufferCount [gl(3, 0)] { const MAX_TRANSFORM_FEEDBACK_BUFFERS: usize = 4; }
    /// Primitives that do not fit the transform feedback buffers are dropped, and the draw is no error.
    TransformFeedbackOverflow [gl(3, 0), es(3, 2)] {}

    // Shaders

    Shaders [gl(2, 0), es(2, 0)] {
        "GL_ARB_shader_objects" in DESKTOP;
        "GL_ARB_vertex_shader" in DESKTOP;
        "GL_ARB_fragment_shader" in DESKTOP;
        "GL_ARB_shading_language_100" in COMPAT;
        const MAX_VERTEX_UNIFORM_COMPONENTS: usize = 16384;
        const MAX_FRAGMENT_UNIFORM_COMPONENTS: usize = MAX_VERTEX_UNIFORM_COMPONENTS;
        const MAX_VARYING_COMPONENTS: usize = 128;
        const MAX_VERTEX_OUTPUT_COMPONENTS: usize = 128;
        const MAX_FRAGMENT_INPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_TEXTURE_IMAGE_UNITS: usize = 32;
        const MAX_VERTEX_TEXTURE_IMAGE_UNITS: usize = MAX_TEXTURE_IMAGE_UNITS;
        const MAX_COMBINED_TEXTURE_IMAGE_UNITS: usize = 6 * MAX_TEXTURE_IMAGE_UNITS;
        const MIN_PROGRAM_TEXEL_OFFSET: i32 = -8;
        const MAX_PROGRAM_TEXEL_OFFSET: i32 = 7;
    }
    /// A stage may be linked from several shader objects.
    SeveralShadersPerStage [gl(2, 0)] {}
    /// A program may lack a vertex or a fragment shader.
    OptionalStages [gl(2, 0)] {}
    GeometryShader [gl(3, 2), es(3, 2)] {
        "GL_OES_geometry_shader" in ES31 as OesGeometryShader;
        "GL_EXT_geometry_shader" in ES31 as ExtGeometryShader;
        "GL_OES_geometry_point_size" in ES31 as OesGeometryPointSize;
        "GL_EXT_geometry_point_size" in ES31 as ExtGeometryPointSize;
        const MAX_GEOMETRY_UNIFORM_COMPONENTS: usize = MAX_VERTEX_UNIFORM_COMPONENTS;
        const MAX_GEOMETRY_UNIFORM_BLOCKS: usize = MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS: usize = MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS;
        const MAX_GEOMETRY_INPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_GEOMETRY_OUTPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_GEOMETRY_TEXTURE_IMAGE_UNITS: usize = MAX_TEXTURE_IMAGE_UNITS;
        const MAX_GEOMETRY_OUTPUT_VERTICES: usize = 512;
        const MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: usize = 2048;
    }
    GeometryInvocations [gl(4, 0), es(3, 1)] { const MAX_GEOMETRY_SHADER_INVOCATIONS: usize = 32; }
    Tessellation [gl(4, 0), es(3, 2)] {
        "GL_ARB_tessellation_shader" in GL4 as Tessellation;
        "GL_OES_tessellation_shader" in ES31 as OesTessellation;
        "GL_EXT_tessellation_shader" in ES31 as ExtTessellation;
        "GL_OES_tessellation_point_size" in ES31 as OesTessellationPointSize;
        "GL_EXT_tessellation_point_size" in ES31 as ExtTessellationPointSize;
        const MAX_PATCH_VERTICES: usize = 32;
        const MAX_TESS_GEN_LEVEL: usize = 64;
        const MAX_TESS_PATCH_COMPONENTS: usize = 120;
        const MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS: usize =
            MAX_PATCH_VERTICES * MAX_TESS_CONTROL_OUTPUT_COMPONENTS + MAX_TESS_PATCH_COMPONENTS;
        const MAX_TESS_CONTROL_UNIFORM_COMPONENTS: usize = MAX_VERTEX_UNIFORM_COMPONENTS;
        const MAX_TESS_CONTROL_UNIFORM_BLOCKS: usize = MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS: usize = MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS;
        const MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS: usize = MAX_TEXTURE_IMAGE_UNITS;
        const MAX_TESS_CONTROL_INPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_TESS_CONTROL_OUTPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_TESS_EVALUATION_UNIFORM_COMPONENTS: usize = MAX_VERTEX_UNIFORM_COMPONENTS;
        const MAX_TESS_EVALUATION_UNIFORM_BLOCKS: usize = MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS: usize = MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS;
        const MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS: usize = MAX_TEXTURE_IMAGE_UNITS;
        const MAX_TESS_EVALUATION_INPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
        const MAX_TESS_EVALUATION_OUTPUT_COMPONENTS: usize = MAX_VERTEX_OUTPUT_COMPONENTS;
    }
    /// The box is a hint, which a renderer that bins every primitive has no use for.
    PrimitiveBoundingBox [es(3, 2)] {
        "GL_OES_primitive_bounding_box" in ES31 as OesBoundingBox;
        "GL_EXT_primitive_bounding_box" in ES31 as ExtBoundingBox;
    }
    ComputeShader [gl(4, 3), es(3, 1)] {
        "GL_ARB_compute_shader" in GL4 as ComputeShader;
        const MAX_COMPUTE_WORK_GROUP_INVOCATIONS: usize = 1024;
        const MAX_COMPUTE_SHARED_MEMORY_SIZE: usize = 65536;
        const MAX_COMPUTE_UNIFORM_COMPONENTS: usize = MAX_VERTEX_UNIFORM_COMPONENTS;
        const MAX_COMPUTE_UNIFORM_BLOCKS: usize = MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS: usize = MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS;
        const MAX_COMPUTE_TEXTURE_IMAGE_UNITS: usize = MAX_TEXTURE_IMAGE_UNITS;
    }
    StorageBuffer [gl(4, 3), es(3, 1)] {
        "GL_ARB_shader_storage_buffer_object" in GL4 as StorageBuffer;
        const MAX_SHADER_STORAGE_BUFFER_BINDINGS: usize = MAX_COMBINED_SHADER_STORAGE_BLOCKS;
        const SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT: usize = 16;
        const MAX_SHADER_STORAGE_BLOCK_SIZE: usize = 1 << 30;
        const MAX_VERTEX_SHADER_STORAGE_BLOCKS: usize = 16;
        const MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS: usize = MAX_VERTEX_SHADER_STORAGE_BLOCKS;
        const MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS: usize = MAX_VERTEX_SHADER_STORAGE_BLOCKS;
        const MAX_GEOMETRY_SHADER_STORAGE_BLOCKS: usize = MAX_VERTEX_SHADER_STORAGE_BLOCKS;
        const MAX_FRAGMENT_SHADER_STORAGE_BLOCKS: usize = MAX_VERTEX_SHADER_STORAGE_BLOCKS;
        const MAX_COMPUTE_SHADER_STORAGE_BLOCKS: usize = MAX_VERTEX_SHADER_STORAGE_BLOCKS;
        const MAX_COMBINED_SHADER_STORAGE_BLOCKS: usize = 6 * MAX_VERTEX_SHADER_STORAGE_BLOCKS;
    }
    AtomicCounters [gl(4, 2), es(3, 1)] {
        "GL_ARB_shader_atomic_counters" in GL4 as AtomicCounters;
        const MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: usize = 16;
        const MAX_ATOMIC_COUNTER_BUFFER_SIZE: usize = 4 * MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_VERTEX_ATOMIC_COUNTERS: usize = 4096;
        const MAX_TESS_CONTROL_ATOMIC_COUNTERS: usize = MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_TESS_EVALUATION_ATOMIC_COUNTERS: usize = MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_GEOMETRY_ATOMIC_COUNTERS: usize = MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_FRAGMENT_ATOMIC_COUNTERS: usize = MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_COMPUTE_ATOMIC_COUNTERS: usize = MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_VERTEX_ATOMIC_COUNTER_BUFFERS: usize = 8;
        const MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS: usize = MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
        const MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS: usize = MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
        const MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS: usize = MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
        const MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS: usize = MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
        const MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS: usize = MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
        const MAX_COMBINED_ATOMIC_COUNTERS: usize = 6 * MAX_VERTEX_ATOMIC_COUNTERS;
        const MAX_COMBINED_ATOMIC_COUNTER_BUFFERS: usize = 6 * MAX_VERTEX_ATOMIC_COUNTER_BUFFERS;
    }
    AtomicCounterOps [gl(4, 6)] { "GL_ARB_shader_atomic_counter_ops" in GL4 as AtomicCounterOps; }
    Images [gl(4, 2), es(3, 1)] {
        "GL_ARB_shader_image_load_store" in GL4 as Images;
        "GL_ARB_shader_image_size" in GL4 as ImageSize;
        "GL_OES_shader_image_atomic" in ES31 as OesImageAtomic;
        const MAX_IMAGE_UNITS: usize = 32;
        const MAX_VERTEX_IMAGE_UNIFORMS: usize = 16;
        const MAX_TESS_CONTROL_IMAGE_UNIFORMS: usize = MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_TESS_EVALUATION_IMAGE_UNIFORMS: usize = MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_GEOMETRY_IMAGE_UNIFORMS: usize = MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_FRAGMENT_IMAGE_UNIFORMS: usize = MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_COMPUTE_IMAGE_UNIFORMS: usize = MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_COMBINED_IMAGE_UNIFORMS: usize = 6 * MAX_VERTEX_IMAGE_UNIFORMS;
        const MAX_COMBINED_SHADER_OUTPUT_RESOURCES: usize =
            MAX_COMBINED_IMAGE_UNIFORMS + MAX_COMBINED_SHADER_STORAGE_BLOCKS + MAX_DRAW_BUFFERS;
    }
    MultisampleImages [gl(4, 2)] { const MAX_IMAGE_SAMPLES: u32 = MAX_SAMPLES; }
    /// A texture whose storage is not immutable may be bound to an image unit.
    MutableImages [gl(3, 0)] {}
    GpuShader5 [gl(4, 0), es(3, 2)] {
        "GL_ARB_gpu_shader5" in GL4 as GpuShader5;
        "GL_OES_gpu_shader5" in ES31 as OesGpuShader5;
        "GL_EXT_gpu_shader5" in ES31 as ExtGpuShader5;
    }
    IoBlocks [gl(3, 2), es(3, 2)] {
        "GL_OES_shader_io_blocks" in ES31 as OesIoBlocks;
        "GL_EXT_shader_io_blocks" in ES31 as ExtIoBlocks;
    }
    ImplicitConversions [gl(2, 1)] { "GL_EXT_shader_implicit_conversions" in ES31 as EsImplicitConversions; }
    SeparatePrograms [gl(4, 1), es(3, 1)] { "GL_ARB_separate_shader_objects" in GL4 as SeparatePrograms; }
    Subroutines [gl(4, 0)] {
        "GL_ARB_shader_subroutine" in GL4 as Subroutines;
        const MAX_SUBROUTINES: usize = 256;
        const MAX_SUBROUTINE_UNIFORM_LOCATIONS: usize = 1024;
    }
    EnhancedLayouts [gl(4, 4)] { "GL_ARB_enhanced_layouts" in GL4 as EnhancedLayouts; }
    ShaderPrecision [gl(4, 1)] { "GL_ARB_shader_precision" in GL4 as ShaderPrecision; }
    ProgramBinary [gl(4, 1), es(3, 0)] {
        "GL_ARB_get_program_binary" in GL4;
        "GL_OES_get_program_binary" in ES31;
    }
    Spirv [gl(4, 6)] {
        "GL_ARB_gl_spirv" in GL4;
        "GL_ARB_spirv_extensions" in GL4;
    }
    UniformBuffer [gl(3, 1), es(3, 0)] {
        "GL_ARB_uniform_buffer_object" in DESKTOP as UniformBufferObject;
        const MAX_UNIFORM_BUFFER_BINDINGS: usize = MAX_COMBINED_UNIFORM_BLOCKS;
        const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;
        const MAX_UNIFORM_BLOCK_SIZE: usize = 65536;
        const MAX_VERTEX_UNIFORM_BLOCKS: usize = 16;
        const MAX_FRAGMENT_UNIFORM_BLOCKS: usize = MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_UNIFORM_BLOCKS: usize = 6 * MAX_VERTEX_UNIFORM_BLOCKS;
        const MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS: usize =
            MAX_VERTEX_UNIFORM_COMPONENTS + MAX_VERTEX_UNIFORM_BLOCKS * MAX_UNIFORM_BLOCK_SIZE / 4;
        const MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS: usize = MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS;
    }
    ExplicitAttribLocation [gl(3, 3), es(3, 0)] {
        "GL_ARB_explicit_attrib_location" in DESKTOP as ExplicitAttribLocation;
    }
    /// Its limit is enough for three stages full of scalars and samplers.
    ExplicitUniformLocation [gl(4, 3), es(3, 1)] {
        "GL_ARB_explicit_uniform_location" in DESKTOP as ExplicitUniformLocation;
        const MAX_UNIFORM_LOCATIONS: usize = 1 << 16;
    }
    ProgramInterfaceQuery [gl(4, 3), es(3, 1)] { "GL_ARB_program_interface_query" in DESKTOP; }
    FragmentCoordConventions [gl(3, 2)] {
        "GL_ARB_fragment_coord_conventions" in DESKTOP as FragmentCoordConventions;
    }
    Fp64 [gl(4, 0)] { "GL_ARB_gpu_shader_fp64" in DESKTOP as Fp64; }
    BitEncoding [gl(3, 3), es(3, 0)] { "GL_ARB_shader_bit_encoding" in DESKTOP as BitEncoding; }
    DrawParameters [gl(4, 6)] { "GL_ARB_shader_draw_parameters" in DESKTOP as DrawParameters; }
    ShaderTextureLod [gl(3, 0), es(3, 0)] {
        "GL_ARB_shader_texture_lod" in DESKTOP as TextureLod;
        "GL_EXT_shader_texture_lod" in ES as EsTextureLod;
    }
    Pack420 [gl(4, 2)] { "GL_ARB_shading_language_420pack" in DESKTOP as Pack420; }
    Packing [gl(4, 2), es(3, 1)] { "GL_ARB_shading_language_packing" in DESKTOP as Packing; }
    ArraysOfArrays [gl(4, 3), es(3, 1)] { "GL_ARB_arrays_of_arrays" in DESKTOP as ArraysOfArrays; }
    IntegerFunctions [gl(4, 0), es(3, 1)] { "GL_MESA_shader_integer_functions" in DESKTOP as IntegerFunctions; }
    IntegerMix [gl(4, 5), es(3, 1)] { "GL_EXT_shader_integer_mix" in DESKTOP | ES as IntegerMix; }
    GroupVote [gl(4, 6)] { "GL_ARB_shader_group_vote" in DESKTOP as GroupVote; }
    DerivativeControl [gl(4, 5)] { "GL_ARB_derivative_control" in DESKTOP as DerivativeControl; }
    ConservativeDepth [gl(4, 2)] {
        "GL_ARB_conservative_depth" in DESKTOP as ConservativeDepth;
        "GL_AMD_conservative_depth" in DESKTOP as AmdConservativeDepth;
    }
    TextureGather [gl(4, 0), es(3, 1)] {
        "GL_ARB_texture_gather" in DESKTOP as TextureGather;
        const MIN_PROGRAM_TEXTURE_GATHER_OFFSET: i32 = -32;
        const MAX_PROGRAM_TEXTURE_GATHER_OFFSET: i32 = 31;
        const MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB: usize = 4;
    }
    TextureQueryLod [gl(4, 0)] { "GL_ARB_texture_query_lod" in DESKTOP as TextureQueryLod; }
    TextureQueryLevels [gl(4, 3)] { "GL_ARB_texture_query_levels" in DESKTOP as TextureQueryLevels; }
    TextureSamples [gl(4, 5)] { "GL_ARB_shader_texture_image_samples" in DESKTOP as TextureSamples; }
    FragDepth [gl(2, 0), es(3, 0)] { "GL_EXT_frag_depth" in ES as EsFragDepth; }
    Derivatives [gl(2, 0), es(3, 0)] { "GL_OES_standard_derivatives" in ES as EsStandardDerivatives; }
    /// The language's versions can be listed. That came with OpenGL 4.3, but every version answers.
    ShadingLanguageList [gl(3, 0)] {}

    // Rasterization

    Rasterization [gl(1, 0), es(2, 0)] {
        const SUBPIXEL_BITS: u32 = 8;
        const MAX_VIEWPORT_DIMS: [u32; 2] = [MAX_TEXTURE_SIZE; 2];
        const ALIASED_POINT_SIZE_RANGE: [f32; 2] = [1.0, 255.0];
        const ALIASED_LINE_WIDTH_RANGE: [f32; 2] = [1.0, 255.0];
    }
    /// Points and lines are not clipped to the viewport's sides. Their fragments outside it are dropped.
    ViewportScissors [es(2, 0)] {}
    ClipDistances [gl(3, 0)] {
        "GL_APPLE_clip_distance" in ES as EsClipDistance;
        const MAX_CLIP_DISTANCES: usize = 8;
    }
    CullDistances [gl(4, 5)] {
        "GL_ARB_cull_distance" in GL4 as CullDistance;
        const MAX_CULL_DISTANCES: usize = MAX_CLIP_DISTANCES;
        const MAX_COMBINED_CLIP_AND_CULL_DISTANCES: usize = MAX_CLIP_DISTANCES;
    }
    ViewportArray [gl(4, 1)] {
        "GL_ARB_viewport_array" in GL4 as ViewportArray;
        const MAX_VIEWPORTS: usize = 16;
        const VIEWPORT_SUBPIXEL_BITS: u32 = SUBPIXEL_BITS;
        const VIEWPORT_BOUNDS_RANGE: [f32; 2] = [-32768.0, 32767.0];
    }
    FragmentLayerViewport [gl(4, 3)] { "GL_ARB_fragment_layer_viewport" in GL4 as FragmentLayerViewport; }
    /// Vertex and tessellation evaluation shaders may choose the layer and the viewport.
    VertexLayerViewport [] { "GL_ARB_shader_viewport_layer_array" in GL4 as VertexLayerViewport; }
    SampleShading [gl(4, 0), es(3, 2)] {
        "GL_ARB_sample_shading" in GL4 as SampleShading;
        "GL_OES_sample_shading" in ES31;
        "GL_OES_sample_variables" in ES31 as OesSampleVariables;
    }
    InterpolateAt [gl(4, 0), es(3, 2)] {
        "GL_OES_shader_multisample_interpolation" in ES31 as OesMultisampleInterpolation;
        const MIN_FRAGMENT_INTERPOLATION_OFFSET: f32 = -0.5;
        const MAX_FRAGMENT_INTERPOLATION_OFFSET: f32 = 0.5;
        const FRAGMENT_INTERPOLATION_OFFSET_BITS: u32 = SUBPIXEL_BITS;
    }
    ClipControl [gl(4, 5)] { "GL_ARB_clip_control" in DESKTOP; }
    DepthClamp [gl(3, 2)] { "GL_ARB_depth_clamp" in DESKTOP; }
    ProvokingVertex [gl(3, 2)] {
        "GL_ARB_provoking_vertex" in DESKTOP;
        "GL_EXT_provoking_vertex" in DESKTOP;
    }
    /// The size of points is state, which a shader overrides only if asked to.
    PointSize [gl(1, 0)] {
        const POINT_SIZE_RANGE: [f32; 2] = ALIASED_POINT_SIZE_RANGE;
        const POINT_SIZE_GRANULARITY: f32 = 0.125;
    }
    PointAttenuation [DEPRECATED] {
        "GL_ARB_point_parameters" in COMPAT;
        "GL_EXT_point_parameters" in COMPAT;
    }
    PointSprite [gl(2, 0), es(2, 0)] {
        "GL_ARB_point_sprite" in DESKTOP;
        "GL_OES_point_sprite" in ES1;
    }
    /// `GL_POINT_SPRITE`. Without it, every point is a sprite.
    PointSpriteControl [DEPRECATED] {}
    /// Even a forward-compatible context has wide lines.
    WideLines [DEPRECATED] {}
    /// Antialiased lines and polygons.
    Smoothing [gl(1, 0)] {
        const LINE_WIDTH_RANGE: [f32; 2] = ALIASED_LINE_WIDTH_RANGE;
        const LINE_WIDTH_GRANULARITY: f32 = 0.125;
    }
    MultisampleLineWidths [es(3, 2)] {
        const MULTISAMPLE_LINE_WIDTH_RANGE: [f32; 2] = LINE_WIDTH_RANGE;
        const MULTISAMPLE_LINE_WIDTH_GRANULARITY: f32 = LINE_WIDTH_GRANULARITY;
    }
    PolygonOffsetClamp [gl(4, 6)] {
        "GL_ARB_polygon_offset_clamp" in DESKTOP;
        "GL_EXT_polygon_offset_clamp" in DESKTOP | ES;
    }
    PolygonMode [gl(1, 0)] {}
    /// Front and back faces may differ in their mode.
    SeparatePolygonModes [DEPRECATED] {}
    /// `GL_MULTISAMPLE` and `GL_SAMPLE_ALPHA_TO_ONE`.
    MultisampleControl [gl(1, 3)] { "GL_ARB_multisample" in COMPAT; }

    // Per-fragment operations and queries

    SeparateStencil [gl(2, 0), es(2, 0)] { "GL_ATI_separate_stencil" in COMPAT; }
    StencilWrap [gl(1, 4), es(2, 0)] {
        "GL_EXT_stencil_wrap" in COMPAT;
        "GL_OES_stencil_wrap" in ES1;
    }
    BlendColor [gl(1, 4), es(2, 0)] { "GL_EXT_blend_color" in COMPAT; }
    BlendSquare [gl(1, 4), es(2, 0)] { "GL_NV_blend_square" in COMPAT; }
    BlendSubtract [gl(1, 4), es(2, 0)] {
        "GL_EXT_blend_subtract" in COMPAT;
        "GL_OES_blend_subtract" in ES1;
    }
    BlendMinMax [gl(1, 4), es(3, 0)] { "GL_EXT_blend_minmax" in COMPAT | ES | ES1; }
    BlendFuncSeparate [gl(1, 4), es(2, 0)] {
        "GL_EXT_blend_func_separate" in COMPAT;
        "GL_OES_blend_func_separate" in ES1;
    }
    BlendEquationSeparate [gl(2, 0), es(2, 0)] {
        "GL_EXT_blend_equation_separate" in DESKTOP;
        "GL_OES_blend_equation_separate" in ES1;
    }
    DualSourceBlend [gl(3, 3)] {
        "GL_ARB_blend_func_extended" in DESKTOP;
        "GL_EXT_blend_func_extended" in ES as EsBlendFuncExtended;
        const MAX_DUAL_SOURCE_DRAW_BUFFERS: usize = 1;
    }
    IndexedBlendEnable [gl(3, 0), es(3, 2)] { "GL_EXT_draw_buffers2" in DESKTOP; }
    IndexedBlendFunctions [gl(4, 0), es(3, 2)] {
        "GL_ARB_draw_buffers_blend" in DESKTOP;
        "GL_AMD_draw_buffers_blend" in DESKTOP;
        "GL_EXT_draw_buffers_indexed" in ES;
        "GL_OES_draw_buffers_indexed" in ES;
    }
    AdvancedBlend [es(3, 2)] {
        "GL_KHR_blend_equation_advanced" in GL4 | ES31 as AdvancedBlend;
        "GL_KHR_blend_equation_advanced_coherent" in GL4 | ES31;
    }
    LogicOp [gl(1, 1)] {}
    /// `glClampColor`.
    ColorClamping [gl(3, 0)] { "GL_ARB_color_buffer_float" in DESKTOP; }
    /// It also governs the colours of vertices and fragments.
    ShaderColorClamping [DEPRECATED] {}
    /// `GL_SAMPLES_PASSED`.
    OcclusionCount [gl(1, 5)] { "GL_ARB_occlusion_query" in COMPAT; }
    OcclusionBoolean [gl(3, 3), es(3, 0)] { "GL_ARB_occlusion_query2" in DESKTOP; }
    TimerQuery [gl(3, 3)] {
        "GL_ARB_timer_query" in DESKTOP;
        "GL_EXT_timer_query" in DESKTOP;
    }
    ConditionalRender [gl(3, 0)] { "GL_NV_conditional_render" in DESKTOP; }
    ConditionalRenderInverted [gl(4, 5)] { "GL_ARB_conditional_render_inverted" in DESKTOP; }
    PipelineStatistics [gl(4, 6)] { "GL_ARB_pipeline_statistics_query" in GL4; }
    OverflowQuery [gl(4, 6)] { "GL_ARB_transform_feedback_overflow_query" in GL4; }
    QueryBuffer [gl(4, 4)] { "GL_ARB_query_buffer_object" in DESKTOP; }

    // Textures

    Textures [gl(1, 1), es(2, 0)] {
        "GL_EXT_texture" in COMPAT;
        "GL_EXT_texture_object" in COMPAT;
        "GL_EXT_subtexture" in COMPAT;
        "GL_EXT_copy_texture" in COMPAT;
        const MAX_TEXTURE_SIZE: u32 = 16384;
        const MAX_TEXTURE_LOD_BIAS: f32 = 16.0;
    }
    /// With their arrays.
    Texture1D [gl(1, 0)] {}
    Texture3D [gl(1, 2), es(3, 0)] {
        "GL_EXT_texture3D" in COMPAT;
        const MAX_3D_TEXTURE_SIZE: u32 = 2048;
    }
    TextureCubeMap [gl(1, 3), es(2, 0)] {
        "GL_ARB_texture_cube_map" in COMPAT;
        "GL_EXT_texture_cube_map" in COMPAT;
        const MAX_CUBE_MAP_TEXTURE_SIZE: u32 = MAX_TEXTURE_SIZE;
    }
    TextureRectangle [gl(3, 1)] {
        "GL_ARB_texture_rectangle" in DESKTOP as TextureRectangle;
        "GL_EXT_texture_rectangle" in COMPAT;
        const MAX_RECTANGLE_TEXTURE_SIZE: u32 = MAX_TEXTURE_SIZE;
    }
    TextureArray [gl(3, 0), es(3, 0)] {
        "GL_EXT_texture_array" in DESKTOP as TextureArray;
        const MAX_ARRAY_TEXTURE_LAYERS: u32 = 2048;
    }
    TextureCubeArray [gl(4, 0), es(3, 2)] {
        "GL_ARB_texture_cube_map_array" in GL4 as CubeArray;
        "GL_OES_texture_cube_map_array" in ES31 as OesCubeArray;
        "GL_EXT_texture_cube_map_array" in ES31 as ExtCubeArray;
    }
    TextureBuffer [gl(3, 1), es(3, 2)] {
        "GL_OES_texture_buffer" in ES31 as OesTextureBuffer;
        "GL_EXT_texture_buffer" in ES31 as ExtTextureBuffer;
        "GL_ARB_texture_buffer_object" in DESKTOP;
        const MAX_TEXTURE_BUFFER_SIZE: usize = 1 << 26;
    }
    TextureBufferRange [gl(4, 3), es(3, 2)] {
        "GL_ARB_texture_buffer_range" in DESKTOP;
        const TEXTURE_BUFFER_OFFSET_ALIGNMENT: usize = 16;
    }
    TextureBufferRgb32 [gl(4, 0), es(3, 2)] { "GL_ARB_texture_buffer_object_rgb32" in DESKTOP; }
    TextureMultisample [gl(3, 2), es(3, 1)] {
        "GL_ARB_texture_multisample" in DESKTOP as TextureMultisample;
        const MAX_SAMPLE_MASK_WORDS: usize = 1;
        const MAX_COLOR_TEXTURE_SAMPLES: u32 = MAX_SAMPLES;
        const MAX_DEPTH_TEXTURE_SAMPLES: u32 = MAX_SAMPLES;
    }
    TextureMultisampleArray [gl(3, 2), es(3, 2)] {
        "GL_OES_texture_storage_multisample_2d_array" in ES31 as OesMultisampleArray;
    }
    ProxyTextures [gl(1, 1)] {}
    TextureBorder [DEPRECATED] {}
    NonPowerOfTwo [gl(2, 0), es(3, 0)] {
        "GL_ARB_texture_non_power_of_two" in DESKTOP;
        "GL_OES_texture_npot" in ES | ES1;
    }
    TextureStorage [gl(4, 2), es(3, 0)] { "GL_ARB_texture_storage" in DESKTOP; }
    TextureStorageMultisample [gl(4, 3), es(3, 1)] { "GL_ARB_texture_storage_multisample" in DESKTOP; }
    /// An immutable texture's base and maximum level are clamped as they are set, and not only in use.
    ClampedLevelParameters [gl(3, 0)] {}
    GetTextureSubImage [gl(4, 5)] { "GL_ARB_get_texture_sub_image" in DESKTOP; }
    TextureView [gl(4, 3)] { "GL_ARB_texture_view" in DESKTOP; }
    CopyImage [gl(4, 3), es(3, 2)] {
        "GL_ARB_copy_image" in DESKTOP;
        "GL_EXT_copy_image" in ES;
        "GL_OES_copy_image" in ES;
    }
    ClearTexture [gl(4, 4)] { "GL_ARB_clear_texture" in DESKTOP; }
    TextureResidence [DEPRECATED] {}
    AutomaticMipmaps [DEPRECATED] { "GL_SGIS_generate_mipmap" in COMPAT; }
    MipmapHint [DEPRECATED, es(2, 0)] {}

    // Sampling

    SamplerObjects [gl(3, 3), es(3, 0)] { "GL_ARB_sampler_objects" in DESKTOP; }
    /// `GL_CLAMP`.
    ClampWrap [DEPRECATED] {}
    ClampToEdge [gl(1, 2), es(2, 0)] {
        "GL_EXT_texture_edge_clamp" in COMPAT;
        "GL_SGIS_texture_edge_clamp" in COMPAT;
    }
    ClampToBorder [gl(1, 3), es(3, 2)] {
        "GL_ARB_texture_border_clamp" in COMPAT;
        "GL_OES_texture_border_clamp" in ES31;
        "GL_EXT_texture_border_clamp" in ES31;
    }
    MirrorClampToEdge [gl(4, 4)] { "GL_ARB_texture_mirror_clamp_to_edge" in GL4; }
    MirroredRepeat [gl(1, 4), es(2, 0)] {
        "GL_ARB_texture_mirrored_repeat" in COMPAT;
        "GL_OES_texture_mirrored_repeat" in ES1;
    }
    LodRange [gl(1, 2), es(3, 0)] { "GL_SGIS_texture_lod" in COMPAT; }
    LodBias [gl(1, 4)] { "GL_EXT_texture_lod_bias" in COMPAT; }
    Anisotropy [gl(4, 6)] {
        "GL_ARB_texture_filter_anisotropic" in DESKTOP;
        "GL_EXT_texture_filter_anisotropic" in DESKTOP | ES | ES1;
        const MAX_TEXTURE_MAX_ANISOTROPY: f32 = 16.0;
    }
    Shadow [gl(1, 4), es(3, 0)] {
        "GL_ARB_shadow" in COMPAT;
        "GL_EXT_shadow_funcs" in COMPAT;
        "GL_EXT_shadow_samplers" in ES as EsShadowSamplers;
    }
    /// Without it, cube maps are always seamless.
    SeamlessCubeMapControl [gl(3, 2)] { "GL_ARB_seamless_cube_map" in DESKTOP; }
    /// `GL_TEXTURE_SWIZZLE_RGBA`. OpenGL ES sets a swizzle one component at a time.
    SwizzleVector [gl(3, 3)] {
        "GL_ARB_texture_swizzle" in DESKTOP;
        "GL_EXT_texture_swizzle" in DESKTOP;
    }
    SrgbDecode [] { "GL_EXT_texture_sRGB_decode" in DESKTOP | ES; }

    // Formats and pixel transfers

    /// Pixels of any format and type are converted to any internal format of their kind, and back.
    FormatConversion [gl(1, 1)] {}
    InternalFormatQuery [gl(4, 2), es(3, 0)] { "GL_ARB_internalformat_query" in DESKTOP; }
    /// All the other properties of an internal format.
    InternalFormatProperties [gl(4, 3)] { "GL_ARB_internalformat_query2" in GL4; }
    /// Luminance, intensity and colour indices, and the texture state that goes with them.
    LegacyFormats [DEPRECATED] {}
    Abgr [] { "GL_EXT_abgr" in DESKTOP; }
    Bgra [gl(1, 2)] {
        "GL_EXT_bgra" in COMPAT;
        "GL_EXT_read_format_bgra" in ES;
    }
    /// `GL_BGRA` as an internal format.
    BgraTextures [] { "GL_EXT_texture_format_BGRA8888" in ES; }
    PackedPixels [gl(1, 2), es(2, 0)] { "GL_EXT_packed_pixels" in COMPAT; }
    HalfFloatPixels [gl(3, 0), es(3, 0)] { "GL_ARB_half_float_pixel" in DESKTOP; }
    FloatTextures [gl(3, 0), es(3, 0)] { "GL_ARB_texture_float" in DESKTOP; }
    /// An internal format with no size takes the size of the floats that are uploaded.
    UnsizedFloatTextures [] {
        "GL_OES_texture_float" in ES;
        "GL_OES_texture_float_linear" in ES;
    }
    RgTextures [gl(3, 0), es(3, 0)] { "GL_ARB_texture_rg" in DESKTOP; }
    /// `GL_RED` and `GL_RG` as internal formats are those of eight bits.
    UnsizedRgTextures [] { "GL_EXT_texture_rg" in ES; }
    IntegerTextures [gl(3, 0), es(3, 0)] { "GL_EXT_texture_integer" in DESKTOP; }
    Rgb10A2Ui [gl(3, 3), es(3, 0)] { "GL_ARB_texture_rgb10_a2ui" in DESKTOP; }
    SnormTextures [gl(3, 1), es(3, 0)] { "GL_EXT_texture_snorm" in DESKTOP; }
    SrgbTextures [gl(2, 1), es(3, 0)] { "GL_EXT_texture_sRGB" in DESKTOP; }
    PackedFloat [gl(3, 0), es(3, 0)] { "GL_EXT_packed_float" in DESKTOP; }
    /// A renderbuffer may have `GL_RGB9_E5`, though no framebuffer takes it.
    SharedExponentRenderbuffers [] { "GL_EXT_texture_shared_exponent" in DESKTOP; }
    DepthTextures [gl(1, 4), es(3, 0)] { "GL_ARB_depth_texture" in COMPAT; }
    /// A depth format with no size is sampled as luminance.
    LuminanceDepthTextures [] { "GL_OES_depth_texture" in ES; }
    FloatDepth [gl(3, 0), es(3, 0)] { "GL_ARB_depth_buffer_float" in DESKTOP; }
    PackedDepthStencil [gl(3, 0), es(3, 0)] {
        "GL_EXT_packed_depth_stencil" in DESKTOP;
        "GL_OES_packed_depth_stencil" in ES | ES1;
    }
    StencilTextures [gl(4, 4), es(3, 2)] {
        "GL_ARB_texture_stencil8" in DESKTOP;
        "GL_OES_texture_stencil8" in ES31;
    }
    /// The stencil of a depth-stencil texture can be sampled.
    StencilTexturing [gl(4, 3), es(3, 1)] { "GL_ARB_stencil_texturing" in DESKTOP; }
    /// Formats such as `GL_COMPRESSED_RGBA`, and their hint.
    GenericCompression [gl(1, 3)] { "GL_ARB_texture_compression" in COMPAT; }
    Rgtc [gl(3, 0)] {
        "GL_ARB_texture_compression_rgtc" in DESKTOP;
        "GL_EXT_texture_compression_rgtc" in DESKTOP;
    }
    Bptc [gl(4, 2)] {
        "GL_ARB_texture_compression_bptc" in DESKTOP;
        "GL_EXT_texture_compression_bptc" in ES;
    }
    Astc [es(3, 2)] { "GL_KHR_texture_compression_astc_ldr" in GL4 | ES31; }
    S3tc [] {
        "GL_EXT_texture_compression_s3tc" in DESKTOP | ES;
        "GL_EXT_texture_compression_dxt1" in DESKTOP | ES;
    }
    UnpackSubImage [gl(1, 0), es(3, 0)] { "GL_EXT_unpack_subimage" in ES; }
    /// The order of bytes and bits, and the layout of the volumes that are returned.
    FullPixelStore [gl(1, 2)] {}
    CompressedPixelStore [gl(4, 2)] { "GL_ARB_compressed_texture_pixel_storage" in GL4; }
    /// Scale, bias, shift and lookup tables.
    PixelTransfer [DEPRECATED] { const MAX_PIXEL_MAP_TABLE: usize = 256; }

    // Framebuffers

    /// There is one count of samples, other than a single one.
    FramebufferObjects [gl(3, 0), es(2, 0)] {
        "GL_ARB_framebuffer_object" in DESKTOP;
        "GL_EXT_framebuffer_object" in COMPAT;
        "GL_EXT_framebuffer_blit" in DESKTOP;
        "GL_EXT_framebuffer_multisample" in DESKTOP;
        "GL_OES_framebuffer_object" in ES1;
        "GL_OES_fbo_render_mipmap" in ES | ES1;
        const MAX_RENDERBUFFER_SIZE: u32 = MAX_TEXTURE_SIZE;
        const MAX_COLOR_ATTACHMENTS: usize = 8;
        const MAX_SAMPLES: u32 = 4;
    }
    SizedRenderbuffers [gl(3, 0), es(3, 0)] {
        "GL_OES_rgb8_rgba8" in ES | ES1;
        "GL_OES_depth24" in ES | ES1;
        "GL_OES_stencil8" in ES1;
    }
    UnsizedRenderbuffers [gl(3, 0)] {}
    FramebufferNoAttachments [gl(4, 3), es(3, 1)] {
        "GL_ARB_framebuffer_no_attachments" in DESKTOP;
        const MAX_FRAMEBUFFER_WIDTH: u32 = MAX_TEXTURE_SIZE;
        const MAX_FRAMEBUFFER_HEIGHT: u32 = MAX_TEXTURE_SIZE;
        const MAX_FRAMEBUFFER_LAYERS: u32 = MAX_ARRAY_TEXTURE_LAYERS;
        const MAX_FRAMEBUFFER_SAMPLES: u32 = MAX_SAMPLES;
    }
    TextureBarrier [gl(4, 5)] {
        "GL_ARB_texture_barrier" in DESKTOP;
        "GL_NV_texture_barrier" in DESKTOP | ES;
    }
    FloatColorBuffers [gl(3, 0)] {
        "GL_EXT_color_buffer_float" in ES;
        "GL_EXT_color_buffer_half_float" in ES;
        "GL_EXT_float_blend" in ES;
    }
    IntegerMultisample [gl(3, 0), es(3, 1)] { const MAX_INTEGER_SAMPLES: u32 = MAX_SAMPLES; }
    /// Depth and stencil may be attached from different images.
    SeparateDepthStencil [gl(3, 0)] {}
    /// Without it, sRGB buffers are always encoded.
    FramebufferSrgbControl [gl(3, 0)] {
        "GL_ARB_framebuffer_sRGB" in DESKTOP;
        "GL_EXT_framebuffer_sRGB" in DESKTOP;
    }
    DrawBuffers [gl(2, 0), es(3, 0)] {
        "GL_ARB_draw_buffers" in DESKTOP as DrawBuffers;
        "GL_EXT_draw_buffers" in ES as EsDrawBuffers;
        const MAX_DRAW_BUFFERS: usize = 8;
    }
    /// Any draw buffer may be any colour attachment.
    DrawBuffersInAnyOrder [gl(2, 0)] {}
    /// `glDrawBuffers` takes `GL_BACK`.
    BackInDrawBuffers [gl(4, 0), es(3, 0)] {}
    /// The default framebuffer has colour buffers by other names than `GL_BACK`.
    FrontBuffer [gl(1, 0)] {}
    /// A surface's only colour buffer is also its back buffer, and it is sRGB only if that was asked for.
    EmbeddedSurfaces [es(2, 0), ES_1] {}
    /// A blit may write samples, move or convert those that it resolves, and read the image that it writes.
    UnrestrictedBlit [gl(3, 0)] {}
    /// Their names are known, though no surface has any.
    AuxBuffers [DEPRECATED] {}
    Accumulation [DEPRECATED] {}

    // Fixed function

    FixedFunction [DEPRECATED] {
        const MAX_LIGHTS: usize = 8;
        const MAX_MODELVIEW_STACK_DEPTH: usize = 64;
        const MAX_PROJECTION_STACK_DEPTH: usize = MAX_MODELVIEW_STACK_DEPTH;
        const MAX_TEXTURE_STACK_DEPTH: usize = MAX_MODELVIEW_STACK_DEPTH;
    }
    Multitexture [DEPRECATED] {
        "GL_ARB_multitexture" in COMPAT;
        const MAX_TEXTURE_COORDS: usize = 8;
        const MAX_TEXTURE_UNITS: usize = MAX_TEXTURE_COORDS;
    }
    TextureEnvAdd [DEPRECATED] {
        "GL_ARB_texture_env_add" in COMPAT;
        "GL_EXT_texture_env_add" in COMPAT;
    }
    TextureEnvCombine [DEPRECATED] {
        "GL_ARB_texture_env_combine" in COMPAT;
        "GL_EXT_texture_env_combine" in COMPAT;
    }
    TextureEnvCrossbar [DEPRECATED] {
        "GL_ARB_texture_env_crossbar" in COMPAT;
        "GL_OES_texture_env_crossbar" in ES1;
    }
    TextureEnvDot3 [DEPRECATED] {
        "GL_ARB_texture_env_dot3" in COMPAT;
        "GL_EXT_texture_env_dot3" in COMPAT;
    }
    TransposeMatrix [DEPRECATED] { "GL_ARB_transpose_matrix" in COMPAT; }
    RescaleNormal [DEPRECATED] { "GL_EXT_rescale_normal" in COMPAT; }
    SecondaryColor [DEPRECATED] {
        "GL_EXT_secondary_color" in COMPAT;
        "GL_EXT_separate_specular_color" in COMPAT;
    }
    FogCoord [DEPRECATED] { "GL_EXT_fog_coord" in COMPAT; }
    WindowPos [DEPRECATED] { "GL_ARB_window_pos" in COMPAT; }

    // What OpenGL ES 1.1 adds

    FixedPoint [ES_1] { "GL_OES_fixed_point" in ES1; }
    SinglePrecision [ES_1] { "GL_OES_single_precision" in ES1; }
    MatrixGet [] { "GL_OES_matrix_get" in ES1; }
    PointSizeArray [] { "GL_OES_point_size_array" in ES1; }
    PalettedTextures [] { "GL_OES_compressed_paletted_texture" in ES1; }
    ReadFormat [gl(4, 1), es(2, 0)] { "GL_OES_read_format" in ES1; }
}
