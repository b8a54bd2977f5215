//! The shaders that draw a rectangle of pixels through whichever fragment stage is current.

use std::hash::Hash;
use std::sync::Arc;

use vertigl_ir::shader::{
    Address, Atomic, Environment, FragmentInterface, ImageOp, Input, Interface, InterpolateAt, Interpolation,
    Output, SampleKind, SamplerType, Shader, SystemValue, TextureOp, TextureTarget, Varying,
};
use vertigl_ir::{Builder, Int, Mask, Ptr, Scalar};

/// Carries the place in the image. No fragment shader reads these words.
const IMAGE_COORDINATE: Varying = Varying::CLIP_VERTEX;

/// What the image supplies to each fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Color,
    Depth,
    /// Fragments exist only where it is not zero.
    Coverage,
}

/// Reads a position from attribute 0 and an image coordinate from attribute 1. Every other varying is
/// the same at all corners, and comes from the uniform word of the same number.
pub struct Corners(Interface);

impl Corners {
    pub const UNIFORM_WORDS: usize = Varying::GENERIC.0 as usize;

    pub fn new() -> Self {
        let position = (0..4).map(|i| Varying::POSITION.plus(i));
        let coordinate = (0..2).map(|i| IMAGE_COORDINATE.plus(i));
        let constant = (Varying::FRONT_COLOR.0..Varying::GENERIC.0).map(Varying);
        Self(Interface {
            attributes: 0b11,
            outputs: position.chain(coordinate).chain(constant).collect(),
            uniform_words: Self::UNIFORM_WORDS,
            ..Interface::default()
        })
    }
}

impl Shader for Corners {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, _: &'b Builder, environment: &mut dyn Environment<'b>) {
        for &varying in &self.0.outputs {
            let value = match (varying.within(Varying::POSITION, 4), varying.within(IMAGE_COORDINATE, 2)) {
                (Some(word), _) => environment.attribute(0, word, false),
                (_, Some(word)) => environment.attribute(1, word, false),
                _ => environment.uniforms().broadcast(4 * usize::from(varying.0)),
            };
            environment.output(Output::Varying(varying), value);
        }
    }
}

/// The fragment stage that outputs its primary colour.
pub struct Unchanged(Interface);

impl Unchanged {
    pub fn new() -> Self {
        let input = |i| Input {
            varying: Varying::FRONT_COLOR.plus(i),
            interpolation: Interpolation::Flat,
            sampling: Default::default(),
        };
        let fragment =
            FragmentInterface { colors: 1, broadcasts_color: true, ..FragmentInterface::default() };
        Self(Interface { inputs: (0..4).map(input).collect(), fragment, ..Interface::default() })
    }
}

impl Shader for Unchanged {
    fn interface(&self) -> &Interface {
        &self.0
    }

    fn emit<'b>(&self, _: &'b Builder, environment: &mut dyn Environment<'b>) {
        for (component, input) in (0..).zip(&self.0.inputs) {
            let value = environment.input(0, input.varying);
            environment.output(Output::Color { location: 0, index: 0, component }, value);
        }
    }
}

/// A fragment stage with one more sampler, for the image.
pub struct ImageStage {
    stage: Arc<dyn Shader>,
    role: Role,
    interface: Interface,
}

impl ImageStage {
    pub fn new(stage: Arc<dyn Shader>, role: Role) -> Self {
        let mut interface = stage.interface().clone();
        interface.samplers.push(SamplerType { target: TextureTarget::D2, kind: SampleKind::Float });
        interface
            .inputs
            .retain(|input| role != Role::Color || input.varying.within(Varying::FRONT_COLOR, 4).is_none());
        // Flat inputs reach the fragment exactly.
        interface.inputs.iter_mut().for_each(|input| input.interpolation = Interpolation::Flat);
        interface.inputs.extend((0..2).map(|i| Input {
            varying: IMAGE_COORDINATE.plus(i),
            interpolation: Interpolation::NoPerspective,
            sampling: Default::default(),
        }));
        interface.effects.discards |= role == Role::Coverage;
        interface.effects.writes_depth |= role == Role::Depth;
        Self { stage, role, interface }
    }
}

impl Shader for ImageStage {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn emit<'b>(&self, b: &'b Builder, outer: &mut dyn Environment<'b>) {
        let [x, y] = [0, 1].map(|i| outer.input(0, IMAGE_COORDINATE.plus(i)).as_float().to_int());
        let fetch = TextureOp::Fetch { coordinates: [x, y, b.int(0)], level: b.int(0) };
        let texel = outer.texture(self.interface.samplers.len() - 1, fetch);
        match self.role {
            Role::Color => return self.stage.emit(b, &mut Colored { outer, color: texel }),
            Role::Depth => outer.output(Output::Depth, texel[0]),
            Role::Coverage => outer.discard(texel[0].eq(b.int(0))),
        }
        self.stage.emit(b, outer);
    }
}

/// An environment whose primary colour is replaced.
struct Colored<'a, 'b> {
    outer: &'a mut dyn Environment<'b>,
    color: [Int<'b>; 4],
}

macro_rules! unchanged {
    ($($method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $method(&mut self, $($argument: $type),*) $(-> $result)? {
            self.outer.$method($($argument),*)
        }
    )*};
}

impl<'b> Environment<'b> for Colored<'_, 'b> {
    fn input(&mut self, vertex: usize, varying: Varying) -> Int<'b> {
        match varying.within(Varying::FRONT_COLOR, 4) {
            Some(component) => self.color[component],
            None => self.outer.input(vertex, varying),
        }
    }

    unchanged! {
        active() -> Mask<'b>;
        attribute(slot: usize, word: usize, double: bool) -> Int<'b>;
        system_value(value: SystemValue) -> Int<'b>;
        uniforms() -> Ptr<'b>;
        block_word(block: usize, start: Int<'b>, offset: u32) -> Int<'b>;
        texture(sampler: usize, op: TextureOp<'b>) -> [Int<'b>; 4];
        output(output: Output, value: Int<'b>);
        discard(lanes: Mask<'b>);
        loop_allowance() -> Scalar<'b>;
        stop();
        patch_input(vertex: Int<'b>, varying: Varying) -> Int<'b>;
        patch_output(vertex: Int<'b>, varying: Varying) -> Int<'b>;
        set_patch_output(vertex: Int<'b>, varying: Varying, value: Int<'b>, lanes: Mask<'b>);
        interpolate(varying: Varying, at: InterpolateAt<'b>) -> Int<'b>;
        load(address: Address<'b>, words: usize) -> [Int<'b>; 4];
        store(address: Address<'b>, words: &[Int<'b>], lanes: Mask<'b>);
        atomic(address: Address<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b>;
        buffer_bytes(buffer: usize) -> Int<'b>;
        image(image: usize, op: ImageOp<'b>, lanes: Mask<'b>) -> [Int<'b>; 4];
        barrier();
        memory_barrier();
        emit_vertex(stream: usize, lanes: Mask<'b>);
        end_primitive(stream: usize, lanes: Mask<'b>);
    }
}
