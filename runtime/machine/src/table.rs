//! Flat arrays that are built in memory and later read in place from a mapped image.
//!
//! Serde carries no context, so while an image is written or read, the area that holds all tables is kept
//! in a thread-local variable. A table is serialised as its place in that area.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::fmt;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

/// Tables start on multiples of this, a cache line.
pub(crate) const ALIGNMENT: usize = 64;

/// An array of plain values, owned or borrowed from an image.
pub struct Table<T> {
    items: NonNull<[T]>,
    owner: Owner<T>,
}

enum Owner<T> {
    Vector(Vec<T>),
    Image { _mapping: Arc<Mmap> },
}

// SAFETY: `items` points into `owner`, which is `Send`, and changes only through `&mut self`.
unsafe impl<T: Send> Send for Table<T> {}
// SAFETY: shared access only reads `items`.
unsafe impl<T: Sync> Sync for Table<T> {}

impl<T: Pod> Table<T> {
    /// Changes the table, first copying it out of its image if it is in one.
    #[inline]
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        if let Owner::Image { .. } = self.owner {
            *self = self.to_vec().into();
        }
        let Owner::Vector(vector) = &mut self.owner else { unreachable!("the table has just been copied") };
        // The table is empty meanwhile, so a panic in `change` leaves no dangling pointer.
        self.items = NonNull::from(&[][..]);
        let result = change(vector);
        self.items = NonNull::from(vector.as_slice());
        result
    }

    /// Maps a file that holds nothing but the items. Bytes after the last whole one are left out.
    pub fn map(file: &std::fs::File) -> std::io::Result<Self> {
        let mapping = Arc::new(map(file)?);
        let whole_items = 0..mapping.len() - mapping.len() % size_of::<T>();
        Ok(Self::within(&mapping, whole_items).unwrap_or_default())
    }

    /// The items in a range of a mapped file, if it is there and has their alignment.
    pub(crate) fn within(mapping: &Arc<Mmap>, range: Range<usize>) -> Option<Self> {
        let items: &[T] = bytemuck::try_cast_slice(mapping.get(range)?).ok()?;
        Some(Self { items: NonNull::from(items), owner: Owner::Image { _mapping: mapping.clone() } })
    }

    /// Adds an item at the end.
    pub fn push(&mut self, item: T) {
        self.edit(|items| items.push(item));
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `items` was taken from `owner`, whose buffer neither moves nor changes while it is held.
        unsafe { self.items.as_ref() }
    }
}

impl<T> From<Vec<T>> for Table<T> {
    #[inline]
    fn from(vector: Vec<T>) -> Self {
        Self { items: NonNull::from(vector.as_slice()), owner: Owner::Vector(vector) }
    }
}

impl<T> FromIterator<T> for Table<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T> Default for Table<T> {
    #[inline]
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl<T> fmt::Debug for Table<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({} items)", self.len())
    }
}

/// A table of bytes that are UTF-8. They are checked once, when an image is read.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct Text(Table<u8>);

impl Text {
    pub fn push(&mut self, text: &str) {
        self.0.edit(|bytes| bytes.extend_from_slice(text.as_bytes()));
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: the bytes start empty or are checked by `deserialize`, and `push` adds only whole strings.
        unsafe { std::str::from_utf8_unchecked(&self.0) }
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = Table::deserialize(deserializer)?;
        std::str::from_utf8(&bytes).map_err(de::Error::custom)?;
        Ok(Self(bytes))
    }
}

/// Where the tables of an image go as they are serialised.
pub(crate) trait Area {
    /// Appends the bytes at the next multiple of [`ALIGNMENT`] and returns their offset in the area.
    fn append(&mut self, bytes: &[u8]) -> usize;
    /// Ends the borrowing by the thread.
    fn into_any(self: Box<Self>) -> Box<dyn std::any::Any>;
}

thread_local! {
    static WRITING: RefCell<Option<Box<dyn Area>>> = const { RefCell::new(None) };
    static READING: RefCell<Option<(Arc<Mmap>, Range<usize>)>> = const { RefCell::new(None) };
}

/// Runs `serialise` with its tables going to `area`.
pub(crate) fn write_into<A: Area + 'static, R>(area: A, serialise: impl FnOnce() -> R) -> (A, R) {
    WRITING.set(Some(Box::new(area)));
    let result = serialise();
    let area = WRITING.take().and_then(|area| area.into_any().downcast().ok());
    (*area.expect("the area that was just set"), result)
}

/// Runs `deserialise` with its tables coming from that range of `image`.
pub(crate) fn read_from<R>(image: Arc<Mmap>, area: Range<usize>, deserialise: impl FnOnce() -> R) -> R {
    READING.set(Some((image, area)));
    let result = deserialise();
    READING.set(None);
    result
}

/// Maps a file for reading.
pub(crate) fn map(file: &std::fs::File) -> std::io::Result<Mmap> {
    // SAFETY: images and guides are replaced by rename and never changed in place, so the mapped bytes stay as they are.
    unsafe { Mmap::map(file) }
}

impl<T: Pod> Serialize for Table<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bytes: &[u8] = bytemuck::cast_slice(self);
        let start = WRITING.with_borrow_mut(|area| area.as_mut().map(|area| area.append(bytes)));
        let start = start.ok_or_else(|| ser::Error::custom("a table is stored only in an image"))?;
        (start, bytes.len()).serialize(serializer)
    }
}

impl<'de, T: Pod> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (start, length) = <(usize, usize)>::deserialize(deserializer)?;
        let table = READING.with_borrow(|reading| {
            let (image, area) = reading.as_ref()?;
            let start = area.start.checked_add(start)?;
            let end = start.checked_add(length).filter(|&end| end <= area.end)?;
            Self::within(image, start..end)
        });
        table.ok_or_else(|| de::Error::custom("a table lies outside the image"))
    }
}
