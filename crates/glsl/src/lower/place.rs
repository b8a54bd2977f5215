//! Finding the part of a variable or value that an expression names.

use std::ops::Range;

use smallvec::SmallVec;
use vertigl_ir::Int;
use vertigl_ir::shader::{InterpolateAt, Varying};

use super::cells::{Slot, width};
use super::{BlockKind, BlockLayout, Home, LinkedGlobal, Lowering};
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
    /// The stage's uniform words, and the number of the place's first handle.
    Uniform {
        handle: Int<'b>,
    },
    Block(Box<InBlock<'a, 'b>>),
    Varyings(Box<InVaryings<'a, 'b>>),
}

pub struct InVaryings<'a, 'b> {
    /// Those of one vertex.
    pub varyings: &'a [Option<Varying>],
    pub access: VaryingAccess<'b>,
    pub vertex: Int<'b>,
    /// The next index chooses the vertex.
    pub awaits_vertex: bool,
}

#[derive(Clone, Copy)]
pub enum VaryingAccess<'b> {
    PatchInput,
    PatchOutput,
    Interpolated(InterpolateAt<'b>),
}

pub struct InBlock<'a, 'b> {
    pub kind: BlockKind,
    /// The stage's number for each element of an array of blocks, and the element chosen.
    pub numbers: Range<usize>,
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
    pub fn new(root: Root<'a, 'b>, ty: &Type, offset: usize) -> Self {
        Self { root, ty: ty.clone(), offset, steps: Vec::new(), swizzle: None }
    }

    pub fn of_slot(slot: Slot, ty: &Type) -> Self {
        Self::new(
            if slot.in_memory { Root::Memory } else { Root::Cells { level: slot.level } },
            ty,
            slot.first,
        )
    }

    /// Its type, or that of the vector that it is a swizzle of.
    pub fn whole_type(&self) -> Type {
        match (self.swizzle, self.ty.basic()) {
            (Some((_, size)), Some(basic)) => Type::vector(basic.kind, size),
            _ => self.ty.clone(),
        }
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
            Root::Uniform { handle } => {
                *handle += before(Type::handles) as u32;
                before(Type::words)
            }
            _ => before(width),
        };
        self.ty = structure.fields[index].ty.clone();
    }

    /// An index outside the array picks its last element. In a storage buffer only the bound range limits it,
    /// as on a GPU: programs declare one element where they mean many.
    fn index(&mut self, index: Int<'b>) {
        let Some((element, mut count)) = self.ty.element() else { return };
        if let Root::Block(block) = &self.root
            && let (BlockKind::Storage, false, &BlockLayout::Array { stride, .. }) =
                (block.kind, block.is_whole, block.layout)
        {
            count = (1 << 31) / stride.max(1);
        }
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
            Root::Varyings(root) if root.awaits_vertex => {
                (root.vertex, root.awaits_vertex, self.ty) = (index, false, element);
                return;
            }
            Root::Uniform { handle } => {
                *handle += index * element.handles() as u32;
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
    pub(super) fn place(&mut self, id: ExpressionId) -> Box<Place<'a, 'b>> {
        self.place_from(id, Self::root)
    }

    /// With parentheses, as in `(v.x.x).x.x`, a chain of selections outgrows the limit on nesting,
    /// so it is walked by a loop.
    pub(super) fn place_from(
        &mut self,
        mut id: ExpressionId,
        root: impl FnOnce(&mut Self, ExpressionId) -> Box<Place<'a, 'b>>,
    ) -> Box<Place<'a, 'b>> {
        let (module, mut chain) = (self.frame.module, SmallVec::<[ExpressionId; 4]>::new());
        while let Some(base) = module[id].node.base() {
            chain.push(std::mem::replace(&mut id, base));
        }
        let mut place = root(self, id);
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

    pub(super) fn linked_global(&self, global: usize) -> &'a LinkedGlobal {
        &self.code.globals[self.code.modules[self.frame.index].globals[global]]
    }

    #[inline(never)]
    pub(super) fn root(&mut self, id: ExpressionId) -> Box<Place<'a, 'b>> {
        let ty = self.ty(id);
        Box::new(match self.frame.module[id].node {
            Node::Constant(start) => Place::new(Root::Constants, ty, start),
            // An array may have got its size after this expression, or from the linker.
            Node::Variable(variable) => match (self.slot(variable), variable) {
                (Some(slot), Variable::Global(global)) => {
                    Place::of_slot(slot, &self.linked_global(global).ty)
                }
                (Some(slot), Variable::Local(local)) => {
                    Place::of_slot(slot, &self.frame.body.locals[local].ty)
                }
                (None, Variable::Global(global)) => self.outside(self.linked_global(global)),
                (None, Variable::Local(local)) => self.zeros(&self.frame.body.locals[local].ty),
            },
            _ => Place::new(Root::Value(Words::into_vec(self.value(id))), ty, 0),
        })
    }

    fn zeros(&self, ty: &Type) -> Place<'a, 'b> {
        Place::new(Root::Value(vec![self.b.int(0); width(ty)]), ty, 0)
    }

    /// A global that the invocation does not hold itself.
    fn outside(&self, global: &'a LinkedGlobal) -> Place<'a, 'b> {
        let (zero, ty) = (self.b.int(0), &global.ty);
        let block = |kind, numbers, layout| {
            let is_whole = kind != BlockKind::Shared;
            Root::Block(Box::new(InBlock {
                kind,
                numbers,
                element: zero,
                is_whole,
                layout,
                component_stride: None,
            }))
        };
        let of_patch = |varyings, access| {
            let root = InVaryings { varyings, access, vertex: zero, awaits_vertex: global.per_vertex };
            Place::new(Root::Varyings(Box::new(root)), ty, 0)
        };
        match &global.home {
            &Home::Uniform { word, handle } => {
                Place::new(Root::Uniform { handle: zero + handle as u32 }, ty, word)
            }
            Home::Block { kind, blocks, layout } => Place::new(block(*kind, blocks.clone(), layout), ty, 0),
            Home::Shared { offset, layout } => {
                Place::new(block(BlockKind::Shared, 0..1, layout), ty, *offset)
            }
            Home::Input(varyings) => of_patch(varyings, VaryingAccess::PatchInput),
            Home::PatchOutput(varyings) => of_patch(varyings, VaryingAccess::PatchOutput),
            _ => self.zeros(ty),
        }
    }
}
