//! Finding the part of a variable or value that an expression names.

use smallvec::SmallVec;
use vertigl_ir::Int;

use super::cells::{Slot, width};
use super::{BlockLayout, Home, Lowering};
use crate::hir::{ExpressionId, Node, Variable};
use crate::operations::Words;
use crate::types::Type;

/// What a place's offset counts from. It counts words, but in a block, bytes.
pub enum Root<'a, 'b> {
    Cells {
        level: usize,
    },
    Memory,
    /// The module's constants.
    Constants,
    Value(Vec<Int<'b>>),
    /// The stage's uniform words, and the number of the place's first sampler.
    Uniform {
        sampler: Int<'b>,
    },
    Block(Box<InBlock<'a, 'b>>),
}

pub struct InBlock<'a, 'b> {
    /// The stage's number for each element of an array of blocks, and the element chosen.
    pub numbers: &'a [Option<usize>],
    pub element: Int<'b>,
    /// Until a field is chosen, indexing chooses among blocks.
    pub is_whole: bool,
    pub layout: &'a BlockLayout,
    /// Set in a column of a row-major matrix, whose components lie apart.
    pub component_stride: Option<usize>,
}

/// An index that is known only at run time.
#[derive(Clone, Copy)]
pub struct Step<'b> {
    /// Already below `count`.
    pub index: Int<'b>,
    pub stride: usize,
    pub count: usize,
}

pub struct Place<'a, 'b> {
    pub root: Root<'a, 'b>,
    pub ty: Type,
    pub offset: usize,
    pub steps: Vec<Step<'b>>,
    /// The components chosen from the vector at the offset, and that vector's size.
    pub swizzle: Option<([u8; 4], u8)>,
}

impl<'a, 'b> Place<'a, 'b> {
    fn new(root: Root<'a, 'b>, ty: &Type, offset: usize) -> Self {
        Self { root, ty: ty.clone(), offset, steps: Vec::new(), swizzle: None }
    }

    pub fn of_slot(slot: Slot, ty: &Type) -> Self {
        Self::new(
            if slot.in_memory { Root::Memory } else { Root::Cells { level: slot.level } },
            ty,
            slot.first,
        )
    }

    fn field(&mut self, index: usize) {
        let Type::Struct(structure) = &self.ty else { return };
        let before = |measure: fn(&Type) -> usize| {
            structure.fields[..index].iter().map(|field| measure(&field.ty)).sum::<usize>()
        };
        self.offset += match &mut self.root {
            Root::Block(block) => {
                let BlockLayout::Struct(fields) = block.layout else { return };
                (block.is_whole, block.layout) = (false, &fields[index].1);
                fields[index].0 as usize
            }
            Root::Uniform { sampler } => {
                *sampler += before(Type::handles) as u32;
                before(Type::words)
            }
            _ => before(width),
        };
        self.ty = structure.fields[index].ty.clone();
    }

    /// An index outside the array picks its last element.
    fn index(&mut self, index: Int<'b>) {
        let Some((element, count)) = self.ty.element() else { return };
        let (mut index, mut count) = (index.min_unsigned(count.max(1) - 1), count as usize);
        if let Some((components, size)) = self.swizzle.take() {
            let table = std::array::from_fn(|at| components[at % 4].into());
            let b = index.builder();
            index = index
                .constant()
                .map_or_else(|| b.lanes(table).permute_by(index), |at| b.int(table[at as usize]));
            count = size.into();
        }
        let stride = match &mut self.root {
            Root::Block(block) if block.is_whole => {
                block.element = block.element * count as u32 + index;
                0
            }
            Root::Block(block) => block.enter(&element),
            Root::Uniform { sampler } => {
                *sampler += index * element.handles() as u32;
                element.words()
            }
            _ => width(&element),
        };
        match index.constant() {
            Some(index) => self.offset += index as usize * stride,
            None => self.steps.push(Step { index, stride, count }),
        }
        self.ty = element;
    }

    fn swizzle(&mut self, components: [u8; 4], ty: &Type) {
        self.swizzle = Some(match self.swizzle {
            Some((earlier, size)) => (components.map(|at| earlier[usize::from(at)]), size),
            None => (components, self.ty.basic().map_or(1, |basic| basic.rows)),
        });
        self.ty = ty.clone();
    }

    /// The sum of the steps, each multiplied by `scale`.
    pub fn dynamic_offset(&self, scale: usize) -> Option<Int<'b>> {
        self.steps.iter().map(|step| step.index * (step.stride * scale) as u32).reduce(|a, b| a + b)
    }
}

impl InBlock<'_, '_> {
    /// Moves to an element of an array, matrix or vector, and gives the bytes between elements.
    pub fn enter(&mut self, element: &Type) -> usize {
        let component = element.basic().map_or(4, |basic| basic.kind.words() * 4);
        match *self.layout {
            BlockLayout::Array { stride, ref element } => {
                self.layout = element;
                stride as usize
            }
            BlockLayout::Matrix { stride, row_major } => {
                self.layout = &BlockLayout::Vector;
                self.component_stride = row_major.then_some(stride as usize);
                if row_major { component } else { stride as usize }
            }
            BlockLayout::Vector | BlockLayout::Struct(_) => self.component_stride.unwrap_or(component),
        }
    }
}

impl<'a, 'b> Lowering<'a, 'b> {
    /// With parentheses, as in `(v.x.x).x.x`, a chain of selections outgrows the limit on nesting,
    /// so it is walked by a loop.
    pub(super) fn place(&mut self, mut id: ExpressionId) -> Box<Place<'a, 'b>> {
        let (module, mut chain) = (self.frame.module, SmallVec::<[ExpressionId; 4]>::new());
        while let Some(base) = module[id].node.base() {
            chain.push(std::mem::replace(&mut id, base));
        }
        let mut place = self.root(id);
        while let Some(id) = chain.pop() {
            match module[id].node {
                Node::Field(_, index) => place.field(index),
                Node::Index(_, index) => place.index(self.value(index)[0]),
                Node::Swizzle(_, components) => place.swizzle(components, &module[id].ty),
                _ => {}
            }
        }
        place
    }

    #[inline(never)]
    fn root(&mut self, id: ExpressionId) -> Box<Place<'a, 'b>> {
        let (b, ty) = (self.b, self.ty(id));
        Box::new(match self.frame.module[id].node {
            Node::Constant(start) => Place::new(Root::Constants, ty, start),
            Node::Variable(variable) => {
                // An array may have got its size after this expression, or from the linker.
                let (ty, home) = match variable {
                    Variable::Local(local) => (&self.frame.body.locals[local].ty, &Home::Private),
                    Variable::Global(global) => {
                        let linked = &self.code.globals[self.code.modules[self.frame.index].globals[global]];
                        (&linked.ty, &linked.home)
                    }
                };
                match (self.slot(variable), home) {
                    (Some(slot), _) => Place::of_slot(slot, ty),
                    (_, &Home::Uniform { word, sampler }) => {
                        Place::new(Root::Uniform { sampler: b.int(sampler as u32) }, ty, word)
                    }
                    (_, Home::Block { blocks, layout }) => {
                        let block = InBlock {
                            numbers: blocks,
                            element: b.int(0),
                            is_whole: true,
                            layout,
                            component_stride: None,
                        };
                        Place::new(Root::Block(Box::new(block)), ty, 0)
                    }
                    _ => Place::new(Root::Value(vec![b.int(0); width(ty)]), ty, 0),
                }
            }
            _ => Place::new(Root::Value(Words::into_vec(self.value(id))), ty, 0),
        })
    }
}
