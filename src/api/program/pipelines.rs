//! Program pipeline objects (OpenGL 4.6, section 7.4).

use crate::api::names::{delete_names, is_object, make_names};
use crate::api::{answer, call, call_hot, pointers, record, record_hot};

families! {
    /// Reserves names for program pipelines.
    "glGenProgramPipelines" => make_names($name, $1, $2, |gl, names| gl.programs.generate_pipelines(names));
    /// Makes program pipelines, ready for use without being bound.
    "glCreateProgramPipelines" => make_names($name, $1, $2, |gl, names| gl.programs.create_pipelines(names));
    /// Deletes program pipelines.
    "glDeleteProgramPipelines" => delete_names($name, $1, $2, |gl, names| gl.programs.delete_pipelines(names));
    /// Tells whether a name is that of a program pipeline.
    "glIsProgramPipeline" => is_object($name, $1, |gl, name| gl.programs.is_pipeline(name));
    /// Chooses the pipeline that draws while no program is in use; 0 means none.
    "glBindProgramPipeline" => call($name, |gl| gl.programs.bind_pipeline(&gl.feedback, $1));
    /// Takes some of a pipeline's stages from a separable program, or empties them if that is 0.
    "glUseProgramStages" => record($name, move |gl| gl.programs.use_program_stages(&gl.feedback, $1, $2, $3));
    /// Chooses the program whose uniforms `glUniform*` sets while a pipeline draws.
    "glActiveShaderProgram" => record_hot($name, move |gl| gl.programs.set_active_program($1, $2));
    /// Checks whether a pipeline could draw. `GL_VALIDATE_STATUS` and the info log tell the result.
    "glValidateProgramPipeline" => call_hot($name, |gl| gl.programs.validate_pipeline($1));
    /// Returns one of a pipeline's programs, its status, or the length of its log.
    "glGetProgramPipelineiv" => answer($name, $3, |gl| gl.programs.pipeline_parameter($1, $2));
    /// Returns the messages from a pipeline's last validation.
    "glGetProgramPipelineInfoLog" => call_hot($name, |gl| {
        pointers::write_string(gl.programs.pipeline_log($1)?.as_bytes(), $2, $3, $4) });
    /// Compiles one shader and links it as a separable program, whose log tells how both went.
    "glCreateShaderProgramv" => call_hot($name, |gl| {
        gl.programs.create_shader_program(&mut gl.debug, $1, || super::texts($3, $2)) });
}
