//! Turning an X font into display lists of bitmaps.

use std::ffi::c_int;

use x11rb::connection::Connection;
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::xproto::{
    Char2b, Charinfo, ConnectionExt, CreateGCAux, GcontextWrapper, ImageFormat, ImageOrder, PixmapWrapper,
    QueryFontReply, Rectangle,
};
use x11rb::xcb_ffi::XCBConnection;

use super::current::current;
use super::{Code, Error, Opcode, request};
use crate::api;
use crate::platform::native::xlib::Xid;

/// The metrics of a character that the font has.
fn metrics(font: &QueryFontReply, code: u16) -> Option<Charinfo> {
    let is_linear = font.max_byte1 == 0;
    let (row, column) = if is_linear { (0, code) } else { (code >> 8, code & 0xff) };
    let rows = u16::from(font.min_byte1)..=font.max_byte1.into();
    let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
    if !rows.contains(&row) || !columns.contains(&column) {
        return None;
    }
    let index = usize::from(row - rows.start()) * columns.len() + usize::from(column - columns.start());
    // A font whose characters are all alike lists none.
    let info = if font.char_infos.is_empty() { font.max_bounds } else { *font.char_infos.get(index)? };
    (info.character_width != 0 || info.right_side_bearing != info.left_side_bearing).then_some(info)
}

/// Has the server draw a character. Returns its pixels, the bottom row first.
fn draw(
    xcb: &XCBConnection,
    font: u32,
    code: u16,
    info: &Charinfo,
    [width, height]: [u16; 2],
) -> Result<Vec<bool>, ReplyOrIdError> {
    let setup = xcb.setup();
    let pixmap = PixmapWrapper::create_pixmap(xcb, 1, setup.roots[0].root, width, height)?;
    let eraser = GcontextWrapper::create_gc(xcb, pixmap.pixmap(), &CreateGCAux::new().foreground(0))?;
    let pen = GcontextWrapper::create_gc(
        xcb,
        pixmap.pixmap(),
        &CreateGCAux::new().foreground(1).background(0).font(font),
    )?;
    xcb.poly_fill_rectangle(pixmap.pixmap(), eraser.gcontext(), &[Rectangle { x: 0, y: 0, width, height }])?;
    let [byte1, byte2] = code.to_be_bytes();
    xcb.image_text16(
        pixmap.pixmap(),
        pen.gcontext(),
        -info.left_side_bearing,
        info.ascent,
        &[Char2b { byte1, byte2 }],
    )?;
    let data = xcb.get_image(ImageFormat::XY_PIXMAP, pixmap.pixmap(), 0, 0, width, height, 1)?.reply()?.data;

    let stride = data.len() / usize::from(height);
    let is_low_bit_first = setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST;
    let pixel =
        |row: &[u8], x: usize| row[x / 8] >> (if is_low_bit_first { x % 8 } else { 7 - x % 8 }) & 1 != 0;
    Ok(data.chunks(stride).rev().flat_map(|row| (0..width.into()).map(move |x| pixel(row, x))).collect())
}

#[unsafe(no_mangle)]
pub extern "C" fn glXUseXFont(font: Xid, first: c_int, count: c_int, first_list: c_int) {
    let Some(current) = current() else { return };
    // SAFETY: a display stays open while a context is current on it.
    unsafe {
        request(current.display, Opcode::UseXFont, (), |display| {
            let xcb = &display.connection.xcb;
            let reply = xcb.query_font(font as u32).ok().and_then(|cookie| cookie.reply().ok());
            let reply = reply.ok_or(Error(Code::BAD_FONT, font))?;
            for offset in 0..count {
                let code = u16::try_from(first.saturating_add(offset)).ok();
                let (code, info) =
                    code.and_then(|code| Some((code, metrics(&reply, code)?))).unwrap_or_default();
                let size = [info.right_side_bearing - info.left_side_bearing, info.ascent + info.descent];
                let size = size.map(|side| side.max(0) as u16);
                let pixels = match size.contains(&0) {
                    true => Vec::new(),
                    false => draw(xcb, font as u32, code, &info, size).map_err(|_| Code::BAD_ALLOC)?,
                };
                let origin = [-info.left_side_bearing, info.descent].map(f32::from);
                let list = first_list.wrapping_add(offset) as u32;
                let advance = [info.character_width.into(), 0.0];
                api::with_current(|gl| {
                    gl.define_glyph_list(list, size.map(u32::from), origin, advance, &pixels)
                })
                .and_then(Result::ok)
                .ok_or(Code::GLX_BAD_CONTEXT_STATE)?;
            }
            Ok(())
        });
    }
}
