//! Dense square matrices.

use std::ops::{Index, IndexMut};

/// A square matrix, row after row. `matrix[i]` is a row.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Square<T> {
    len: usize,
    cells: Vec<T>,
}

impl<T: Copy + Default> Square<T> {
    pub(crate) fn zeros(len: usize) -> Self {
        Self { len, cells: vec![T::default(); len * len] }
    }

    pub(crate) fn from_fn(len: usize, mut cell: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(len * len);
        (0..len).for_each(|i| cells.extend((0..len).map(|j| cell(i, j))));
        Self { len, cells }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn cells(&self) -> &[T] {
        &self.cells
    }

    pub(crate) fn cells_mut(&mut self) -> &mut [T] {
        &mut self.cells
    }

    /// Sets a cell and its mirror image.
    #[inline]
    pub(crate) fn set(&mut self, i: usize, j: usize, value: T) {
        self[i][j] = value;
        self[j][i] = value;
    }

    /// The cells above the diagonal, with their rows and columns.
    pub(crate) fn upper(&self) -> impl Iterator<Item = (usize, usize, T)> + Clone {
        pairs(self.len).map(|(i, j)| (i, j, self[i][j]))
    }

    /// The matrix whose item `k` is this one's item `order[k]`.
    pub(crate) fn permuted(&self, order: &[usize]) -> Self {
        Self::from_fn(order.len(), |k, l| self[order[k]][order[l]])
    }
}

/// Every `(i, j)` with `i < j < len`.
pub(crate) fn pairs(len: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..len).flat_map(move |i| (i + 1..len).map(move |j| (i, j)))
}

impl<T> Index<usize> for Square<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.len..][..self.len]
    }
}

impl<T> IndexMut<usize> for Square<T> {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.len..][..self.len]
    }
}
