//! Rows from a program's pixels to texels and back, when no pixel transfer operation is enabled.
//!
//! Any pair of formats can go through [`Pixel`](crate::Pixel)s. Most pairs only need their elements moved
//! about, and perhaps changed in type, which gives the same bits far sooner.

use crate::recode::{self, Element, Recode};
use crate::shuffle::Shuffle;
use crate::{BATCH, ClientFormat, DEFAULT_PIXEL, Format, PixelKind};

/// A conversion in one direction, chosen once for all the rows of an image.
pub struct Transfer<'a> {
    client: ClientFormat,
    format: &'a Format,
    route: Route,
}

/// The numbers are the size of a pixel between two steps.
enum Route {
    Copy,
    Shuffle(Shuffle),
    Recode(Recode),
    RecodeAndShuffle(Recode, usize, Shuffle),
    ShuffleAndRecode(Shuffle, usize, Recode),
    UploadByPixels,
    DownloadByPixels,
}

impl<'a> Transfer<'a> {
    /// For a depth-stencil format this fills the depth image; make another with [`Format::STENCIL`].
    pub fn upload(client: &ClientFormat, format: &'a Format) -> Self {
        // Depths are clamped on their way in.
        let elements = elements(client, format).filter(|_| format.base.is_color());
        let shortcut = elements.and_then(|[given, stored]| {
            let shuffle = Shuffle::for_upload(client, format, stored);
            Some(match recode::find(given, stored) {
                _ if given == stored => Route::Shuffle(shuffle),
                recode if shuffle.is_identity() => Route::Recode(recode?),
                recode => Route::RecodeAndShuffle(recode?, client.fields().len() * stored.bytes, shuffle),
            })
        });
        Self {
            client: *client,
            format,
            route: shortcut.or_else(|| packed_copy(client, format)).unwrap_or(Route::UploadByPixels),
        }
    }

    /// As `glGetTexImage` does. `GL_DEPTH_STENCIL` needs two images, so it goes through
    /// [`Format::read_row`] instead.
    pub fn download(format: &'a Format, client: &ClientFormat) -> Self {
        let shortcut = elements(client, format).and_then(|[given, stored]| {
            let shuffle = Shuffle::for_download(format, client, stored);
            Some(match recode::find(stored, given) {
                _ if given == stored => Route::Shuffle(shuffle),
                recode if shuffle.is_identity() => Route::Recode(recode?),
                recode => Route::ShuffleAndRecode(shuffle, client.fields().len() * stored.bytes, recode?),
            })
        });
        Self {
            client: *client,
            format,
            route: shortcut.or_else(|| packed_copy(client, format)).unwrap_or(Route::DownloadByPixels),
        }
    }

    /// Converts as many pixels as both rows hold.
    pub fn convert(&self, from: &[u8], to: &mut [u8]) {
        let (pixel, texel) = (self.client.bytes(), self.format.storage.bytes());
        match &self.route {
            Route::Copy => {
                let len = from.len().min(to.len());
                to[..len].copy_from_slice(&from[..len]);
            }
            Route::Shuffle(shuffle) => shuffle.apply(from, to),
            Route::Recode(recode) => recode(from, to),
            Route::RecodeAndShuffle(recode, between, shuffle) => {
                in_two_steps(from, to, [pixel, *between, texel], recode, |from, to| shuffle.apply(from, to));
            }
            Route::ShuffleAndRecode(shuffle, between, recode) => {
                in_two_steps(from, to, [texel, *between, pixel], |from, to| shuffle.apply(from, to), recode);
            }
            Route::UploadByPixels => upload_by_pixels(&self.client, from, self.format, to),
            Route::DownloadByPixels => download_by_pixels(self.format, from, &self.client, to),
        }
    }
}

/// A packed type that is the format's own keeps its bits, even those of a NaN, for views and images to see.
fn packed_copy(client: &ClientFormat, format: &Format) -> Option<Route> {
    let is_own = (client.format, client.data_type) == (format.natural_format(), format.natural_type());
    let is_packed = format.base.is_color() && client.element_bytes() == format.storage.bytes();
    (is_own && is_packed && !client.swaps()).then_some(Route::Copy)
}

/// What the client's pixels and the format's texels are made of, if each is an array of like elements.
fn elements(client: &ClientFormat, format: &Format) -> Option<[Element; 2]> {
    let is_same_kind = match client.kind {
        PixelKind::Color | PixelKind::Integer => format.base.is_color(),
        PixelKind::Depth => format.base.has_depth(),
        _ => false,
    };
    let (storage, fields) = (format.storage.linear(), client.fields());
    let given = Element::of(fields[0].encoding, fields.iter().map(|field| field.bits), client.bytes())?;
    let channels = storage.bits[..storage.channels()].iter().copied();
    let stored = Element::of(storage.encoding, channels, storage.bytes())?;
    (is_same_kind && !client.swaps()).then_some([given, stored])
}

/// The sizes are those of a pixel before, between and after the steps.
fn in_two_steps(
    from: &[u8],
    to: &mut [u8],
    [before, between, after]: [usize; 3],
    first: impl Fn(&[u8], &mut [u8]),
    second: impl Fn(&[u8], &mut [u8]),
) {
    let mut batch = [0; BATCH * size_of::<[f32; 4]>()];
    for (from, to) in from.chunks(BATCH * before).zip(to.chunks_mut(BATCH * after)) {
        let batch = &mut batch[..(from.len() / before).min(to.len() / after) * between];
        first(from, batch);
        second(batch, to);
    }
}

fn upload_by_pixels(client: &ClientFormat, pixels: &[u8], format: &Format, texels: &mut [u8]) {
    let mut batch = [DEFAULT_PIXEL; BATCH];
    for (from, to) in
        pixels.chunks(BATCH * client.bytes()).zip(texels.chunks_mut(BATCH * format.storage.bytes()))
    {
        client.unpack_row(from, &mut batch);
        format.write_row(&batch[..from.len() / client.bytes()], to);
    }
}

fn download_by_pixels(format: &Format, texels: &[u8], client: &ClientFormat, pixels: &mut [u8]) {
    let mut batch = [DEFAULT_PIXEL; BATCH];
    for (from, to) in
        texels.chunks(BATCH * format.storage.bytes()).zip(pixels.chunks_mut(BATCH * client.bytes()))
    {
        format.read_row(from, &mut batch);
        client.pack_row(&batch[..from.len() / format.storage.bytes()], to);
    }
}

#[cfg(test)]
mod tests {
    use vertigl_gl as gl;

    use super::*;

    #[test]
    fn a_format_keeps_the_bits_of_its_own_packed_type() {
        for format in
            [gl::R11F_G11F_B10F, gl::RGB9_E5, gl::RGB10_A2UI].map(|name| Format::find(name).unwrap())
        {
            let client = ClientFormat::new(format.natural_format(), format.natural_type()).unwrap();
            let (given, mut stored, mut returned) = ([0xc1, 0x07, 0, 0x40], [0; 4], [0; 4]);
            Transfer::upload(&client, format).convert(&given, &mut stored);
            Transfer::download(format, &client).convert(&stored, &mut returned);
            assert_eq!([stored, returned], [given; 2]);
        }
    }

    #[test]
    fn shortcuts_agree_with_the_general_path() {
        const COUNT: usize = BATCH + 3;
        let source: Vec<u8> = (0..16 * COUNT).map(|i| (i * 37 % 113) as u8).collect();
        let formats = [
            gl::RED,
            gl::ALPHA,
            gl::LUMINANCE_ALPHA,
            gl::RGB,
            gl::BGR,
            gl::RGBA,
            gl::BGRA,
            gl::RG_INTEGER,
            gl::DEPTH_COMPONENT,
        ];
        let types = [
            gl::UNSIGNED_BYTE,
            gl::BYTE,
            gl::UNSIGNED_SHORT,
            gl::UNSIGNED_INT,
            gl::HALF_FLOAT,
            gl::FLOAT,
            gl::UNSIGNED_INT_8_8_8_8,
        ];
        let clients =
            formats.iter().flat_map(|&f| types.iter().filter_map(move |&t| ClientFormat::new(f, t).ok()));
        for client in clients {
            for format in Format::all() {
                let [mut fast, mut general] = [(); 2].map(|()| vec![0; COUNT * format.storage.bytes()]);
                Transfer::upload(&client, format).convert(&source, &mut fast);
                upload_by_pixels(&client, &source, format, &mut general);
                assert_eq!(fast, general, "{client:?} to {format:?}");
                let [mut fast, mut general] = [(); 2].map(|()| vec![0; COUNT * client.bytes()]);
                Transfer::download(format, &client).convert(&source, &mut fast);
                download_by_pixels(format, &source, &client, &mut general);
                assert_eq!(fast, general, "{format:?} to {client:?}");
            }
        }
    }
}
