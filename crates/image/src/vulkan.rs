//! Enumerations that know their numbers in Vulkan.

/// Declares an enum whose discriminants are Vulkan's, with `from_vk` to look one up.
#[macro_export]
macro_rules! vulkan_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident = $number:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $variant = $number,)*
        }

        impl $name {
            /// The variant with this number in Vulkan, if it is supported.
            pub fn from_vk(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}
