//! The blend equation and its factors.

use std::array::from_fn;

use vertigl_format::Encoding;
use vertigl_ir::{Float, Int};

use super::{ALPHA, Key, Sources, advanced};
use crate::kernel::texel::{self, Precision, Words};
use crate::{Blend, BlendEquation, BlendFactor, BlendTerm};

/// The inputs of the blend equation, by component.
pub(super) struct Blender<'a, 'b> {
    key: &'a Key,
    source: [Float<'b>; 4],
    second: [Float<'b>; 4],
    constant: [Float<'b>; 4],
    destination: [Float<'b>; 4],
    old: Words<'b>,
}

impl<'a, 'b> Blender<'a, 'b> {
    pub fn new(key: &'a Key, sources: Sources<'b>, old: Words<'b>) -> Self {
        let clamp = |value: Float<'b>| match key.storage.encoding {
            Encoding::Float => value,
            Encoding::Snorm => value.clamp(-1.0, 1.0),
            _ => value.clamp(0.0, 1.0),
        };
        let channels = texel::decode(key.storage, old, Precision::Fast);
        let destination = from_fn(|component| {
            // An intensity has no channel for alpha, but serves as one.
            let channel = (0..key.storage.channels()).find(|&i| key.component(i) == component).unwrap_or(0);
            if component == ALPHA && !key.has_alpha {
                old[0].builder().float(1.0)
            } else {
                channels[channel].as_float()
            }
        });
        Self {
            key,
            source: sources.first.map(Int::as_float).map(clamp),
            second: sources.second.map(Int::as_float).map(clamp),
            constant: sources.constant.map(clamp),
            destination,
            old,
        }
    }

    /// Unsigned normalized channels blend in units of their own steps, which saves scaling the
    /// destination down and the result up again.
    pub fn blend(&self, blend: Blend) -> Words<'b> {
        let storage = self.key.storage;
        let in_steps = storage.encoding == Encoding::Unorm;
        let b = self.old[0].builder();
        let results = from_fn(|channel| {
            let component = self.key.component(channel);
            let unit = if in_steps { texel::steps(storage, channel) as f32 } else { 1.0 };
            match channel {
                _ if channel >= storage.channels() || self.key.is_padding(channel) => b.float(unit),
                _ if in_steps => {
                    self.equation(blend, component, unit, texel::field(storage, self.old, channel).to_float())
                }
                _ => self.equation(blend, component, unit, self.destination[component]),
            }
        });
        if in_steps {
            texel::encode_steps(storage, results)
        } else {
            texel::encode(storage, results.map(Float::bits))
        }
    }

    /// `destination` and the result are scaled by `unit`.
    fn equation(&self, blend: Blend, component: usize, unit: f32, destination: Float<'b>) -> Float<'b> {
        let function = if component == ALPHA { blend.alpha } else { blend.rgb };
        let source = self.source[component];
        let factors = [function.source, function.destination].map(|factor| self.factor(factor, component));
        let [source_factor, destination_factor] = match function.equation {
            BlendEquation::Min => return (source * unit).min(destination),
            BlendEquation::Max => return (source * unit).max(destination),
            BlendEquation::Advanced(equation) => {
                return advanced::blend(equation, self.source, self.destination)[component] * unit;
            }
            BlendEquation::Add => factors,
            BlendEquation::Subtract => [factors[0], -factors[1]],
            BlendEquation::ReverseSubtract => [-factors[0], factors[1]],
        };
        // A factor of zero drops its term, even an infinite one.
        match (source_factor.constant(), destination_factor.constant()) {
            (Some(0.0), Some(0.0)) => source.builder().float(0.0),
            (Some(0.0), _) => destination * destination_factor,
            (_, Some(0.0)) => source * (source_factor * unit),
            (_, Some(1.0)) => source.mul_add(source_factor * unit, destination),
            _ => source.mul_add(source_factor * unit, destination * destination_factor),
        }
    }

    fn factor(&self, factor: BlendFactor, component: usize) -> Float<'b> {
        let b = self.old[0].builder();
        let term = match factor.term {
            BlendTerm::Zero => b.float(0.0),
            BlendTerm::SourceColor => self.source[component],
            BlendTerm::SourceAlpha => self.source[ALPHA],
            BlendTerm::DestinationColor => self.destination[component],
            BlendTerm::DestinationAlpha => self.destination[ALPHA],
            BlendTerm::ConstantColor => self.constant[component],
            BlendTerm::ConstantAlpha => self.constant[ALPHA],
            BlendTerm::SecondSourceColor => self.second[component],
            BlendTerm::SecondSourceAlpha => self.second[ALPHA],
            BlendTerm::SourceAlphaSaturate if component == ALPHA => b.float(1.0),
            BlendTerm::SourceAlphaSaturate => self.source[ALPHA].min(1.0 - self.destination[ALPHA]),
        };
        if factor.one_minus { 1.0 - term } else { term }
    }
}
