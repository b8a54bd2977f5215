//! Whether strides and offsets carve the buffer up sensibly.

use vertigl_format::ComponentType;

use super::Subject;
use crate::{Buffer, Input, Kind, Problem, Store};

impl Subject<'_> {
    fn reads_several(&self, input: &Input) -> bool {
        self.elements(input).is_some_and(|elements| elements.start() < elements.end())
    }

    pub(super) fn stride_too_small(&self, input: &Input) -> Option<Problem> {
        let (stride, bytes) = (input.array.stride as usize, input.bytes_read());
        if stride == 0 || stride >= bytes {
            return None;
        }
        let in_bytes = stride * input.component_bytes();
        let units = match input.array.format.component {
            ComponentType::F32 => "floats",
            ComponentType::F64 => "doubles",
            _ => "components",
        };
        let help = match in_bytes >= bytes && stride != input.component_bytes().max(4) || in_bytes == bytes {
            true => format!("a stride is in bytes; {stride} {units} are {in_bytes}"),
            false => "a stride is the size of a whole vertex in bytes, not the gap between two".into(),
        };
        let message = format!("{input} is {bytes} bytes, but its stride is {stride}");
        Some(self.about_binding(Kind::StrideTooSmall, input, message).help(help))
    }

    pub(super) fn zero_stride(&self, input: &Input) -> Option<Problem> {
        (input.array.stride == 0 && self.reads_several(input)).then(|| {
            let each = if input.array.divisor == 0 { "vertex" } else { "instance" };
            let message = format!("{input} has stride 0, so every {each} reads the same element");
            self.about_binding(Kind::ZeroStride, input, message)
                .help("only the pointer calls take 0 to mean tightly packed; give the size of a vertex")
        })
    }

    /// Two inputs may read the very same bytes, and a line shader may read its neighbours. Anything
    /// else that they share is a mistake.
    pub(super) fn overlap(&self, first: &Input, second: &Input) -> Option<Problem> {
        /// A wrong offset or stride shows within this many elements.
        const SAMPLE: usize = 8;
        let (low, high) =
            if first.array.offset <= second.array.offset { (first, second) } else { (second, first) };
        let (a, b) = (low.array, high.array);
        if a.store != b.store || a.store == Store::Missing || a.stride == 0 {
            return None;
        }
        let (low_bytes, high_bytes) = (low.bytes_read() as i128, high.bytes_read() as i128);
        let (stride, distance) = (i128::from(a.stride), (b.offset - a.offset) as i128);
        if a.stride == b.stride && distance >= low_bytes && distance + high_bytes <= stride {
            return None;
        }
        let is_alias = distance == 0 && a.stride == b.stride && a.format.bytes() == b.format.bytes();
        let low_elements = self.elements(low)?;
        // Stride 0 on interleaved data looks just like neighbours, but leaves half the buffer unread.
        let has_room = |buffer: Buffer| {
            buffer.size as i128 - a.offset as i128 >= 2 * stride * i128::from(low_elements.end() + 1)
        };
        let seems_interleaved =
            a.is_packed && b.is_packed && distance > 0 && a.store.buffer().is_none_or(has_room);
        let reads_neighbour =
            a.stride == b.stride && a.format == b.format && distance % stride == 0 && !seems_interleaved;
        let collides = |element: i64| {
            let start = distance + i128::from(element) * i128::from(b.stride);
            let nearest = (start + high_bytes - 1).div_euclid(stride).min((*low_elements.end()).into());
            nearest >= (*low_elements.start()).into() && nearest * stride + low_bytes > start
        };
        if is_alias || reads_neighbour || !self.elements(high)?.take(SAMPLE).any(collides) {
            return None;
        }
        let span = |input: &Input| {
            let start = input.array.offset - if a.store == Store::Client { a.offset } else { 0 };
            format!("bytes {start} to {}, stride {}", start + input.bytes_read() - 1, input.array.stride)
        };
        let message = format!("{high} ({}) overlaps {low} ({})", span(high), span(low));
        let in_bytes = distance * low.component_bytes() as i128;
        let help = if distance >= low_bytes && (a.is_packed || b.is_packed) {
            "stride 0 means tightly packed; interleaved attributes need the size of a whole vertex".into()
        } else if distance >= low_bytes {
            "a stride must cover all the attributes of a vertex, and be the same for each".into()
        } else if in_bytes >= low_bytes && in_bytes + high_bytes <= stride {
            format!("an offset is in bytes; {distance} components are {in_bytes}")
        } else {
            format!(
                "`{}` takes {low_bytes} bytes, and `{}` must start after them; use offsetof",
                low.name, high.name
            )
        };
        let problem = self.about_format(Kind::OverlappingAttributes, high, message);
        Some(problem.caused("set", self.draw.history.attribute(low.slot).described).help(help))
    }
}
