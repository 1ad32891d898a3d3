//! What a picture is made of. Coordinates are pixels from the top left.

pub type Xy = [f32; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([0xff, 0xff, 0xff]);
    pub const INK: Self = Self([0x22, 0x22, 0x22]);
    pub const GREY: Self = Self([0x90, 0x90, 0x90]);
    pub const GRID: Self = Self([0xdc, 0xdc, 0xdc]);
    /// These three are from Okabe and Ito's palette, and differ under every kind of colour blindness.
    pub const BLUE: Self = Self([0x00, 0x72, 0xb2]);
    pub const VERMILION: Self = Self([0xd5, 0x5e, 0x00]);
    pub const GREEN: Self = Self([0x00, 0x9e, 0x73]);

    /// A key that sorts colours from dark to light. The weights are those of luma.
    pub fn by_lightness(self) -> u64 {
        let [red, green, blue] = self.0;
        let luma = 3 * u64::from(red) + 6 * u64::from(green) + u64::from(blue);
        luma << 32 | u64::from(u32::from_be_bytes([0, red, green, blue]))
    }

    /// `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f32) -> Self {
        Self(std::array::from_fn(|index| {
            (f32::from(self.0[index]) * (1.0 - share) + f32::from(other.0[index]) * share).round() as u8
        }))
    }
}

/// Which point of a text's length lies at its place. Across, it is always the middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    pub at: Xy,
    pub size: f32,
    pub align: Align,
    /// Reads from the bottom up.
    pub is_upright: bool,
}

impl Text {
    pub fn new(text: impl Into<String>, at: Xy, size: f32, align: Align) -> Self {
        Self { text: text.into(), at, size, align, is_upright: false }
    }

    pub fn upright(self) -> Self {
        Self { is_upright: true, ..self }
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// Filled, each given by its top left and bottom right corners, on whole pixels.
    Boxes {
        boxes: Vec<[Xy; 2]>,
        colour: Colour,
    },
    /// With round ends, so that the shortest still shows.
    Lines {
        lines: Vec<[Xy; 2]>,
        width: f32,
        colour: Colour,
    },
    Text(Text),
}

/// Shapes on white, the later ones on top.
#[derive(Clone, Debug)]
pub struct Scene {
    pub size: [u32; 2],
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn new(size: Xy) -> Self {
        Self { size: size.map(|side| side.ceil() as u32), shapes: Vec::new() }
    }

    pub fn boxes(&mut self, boxes: impl IntoIterator<Item = [Xy; 2]>, colour: Colour) {
        let in_order = |[a, b]: [Xy; 2]| [[a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]];
        let rounded = |corners: [Xy; 2]| corners.map(|corner| corner.map(f32::round));
        let boxes: Vec<_> = boxes.into_iter().map(in_order).map(rounded).collect();
        self.shapes.extend((!boxes.is_empty()).then_some(Shape::Boxes { boxes, colour }));
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = [Xy; 2]>, width: f32, colour: Colour) {
        let lines: Vec<_> = lines.into_iter().collect();
        self.shapes.extend((!lines.is_empty()).then_some(Shape::Lines { lines, width, colour }));
    }

    /// Level or upright lines, moved onto whole pixels so that they are sharp.
    pub fn rules(&mut self, rules: impl IntoIterator<Item = [Xy; 2]>, width: f32, colour: Colour) {
        let width = width.round().max(1.0);
        let as_box = |[a, b]: [Xy; 2]| {
            let edge = |place: f32| (place - width / 2.0).round();
            [
                [0, 1].map(|axis| edge(a[axis].min(b[axis]))),
                [0, 1].map(|axis| edge(a[axis].max(b[axis])) + width),
            ]
        };
        self.boxes(rules.into_iter().map(as_box), colour);
    }

    pub fn outline(&mut self, [[left, top], [right, bottom]]: [Xy; 2], width: f32, colour: Colour) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
        self.rules(corners.windows(2).map(|pair| [pair[0], pair[1]]), width, colour);
    }

    pub fn text(&mut self, text: Text) {
        self.shapes.push(Shape::Text(text));
    }
}
