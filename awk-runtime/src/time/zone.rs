//! Time zones, found from `TZ` by the C library's rules but without its process-wide state.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use jiff::tz::{AmbiguousOffset, TimeZone, TimeZoneOffsetInfo};

use super::civil;

const ZONE_DIRECTORY: &[u8] = b"/usr/share/zoneinfo";
const SYSTEM_ZONE: &[u8] = b"/etc/localtime";
/// Real zone files are a few kilobytes.
const LARGEST_ZONE_FILE: u64 = 1 << 20;
/// For a zone that names a daylight time and gives no dates for it.
const DEFAULT_RULES: &str = ",M3.2.0,M11.1.0";

pub(crate) struct Zone(TimeZone);

impl Zone {
    /// `setting` names a file or spells out the rules. Anything else is UTC under that name.
    #[cold]
    pub(super) fn load(setting: Option<&[u8]>, directory: Option<&[u8]>) -> Self {
        let name = setting.map_or(SYSTEM_ZONE, |name| name.strip_prefix(b":").unwrap_or(name));
        let directory = directory.filter(|directory| !directory.is_empty()).unwrap_or(ZONE_DIRECTORY);
        let rules = String::from_utf8_lossy(name);
        let letters: String = rules.chars().take_while(char::is_ascii_alphabetic).collect();
        let spelled = || {
            let spellings = [rules.to_string(), format!("{rules}{DEFAULT_RULES}"), format!("{letters}0")];
            spellings.iter().find_map(|spelling| TimeZone::posix(spelling).ok())
        };
        let file = Path::new(OsStr::from_bytes(directory)).join(OsStr::from_bytes(name));
        Self(read_zone(&file).or_else(spelled).unwrap_or(TimeZone::UTC))
    }

    #[inline]
    pub(super) fn at(&self, time: i64) -> TimeZoneOffsetInfo<'_> {
        self.0.to_offset_info(civil::fold(time).0)
    }

    /// When local clocks show `wall`. A reading that is skipped or repeated takes the offset before the change.
    pub fn instant(&self, wall: i64, is_daylight: Option<bool>) -> i64 {
        let (AmbiguousOffset::Unambiguous { offset }
        | AmbiguousOffset::Gap { before: offset, .. }
        | AmbiguousOffset::Fold { before: offset, .. }) =
            self.0.to_ambiguous_timestamp(civil::reading(wall).0).offset();
        let time = wall - i64::from(offset.seconds());
        is_daylight.map_or(time, |is_daylight| wall - self.nearest_offset(time, is_daylight))
    }

    /// The offset of the nearest daylight or standard time. Failing one, they are taken to be an hour apart.
    fn nearest_offset(&self, time: i64, is_daylight: bool) -> i64 {
        // No daylight time has been shorter than this, and the steps reach about seven years each way.
        const STRIDE: i64 = 6 * 86_400;
        const STEPS: i64 = 440;
        let probes = (0..STEPS).flat_map(|step| [time - step * STRIDE, time + step * STRIDE]);
        match probes.map(|probe| self.at(probe)).find(|info| info.dst().is_dst() == is_daylight) {
            Some(info) => info.offset().seconds().into(),
            None => i64::from(self.at(time).offset().seconds()) + if is_daylight { 3600 } else { -3600 },
        }
    }
}

fn read_zone(path: &Path) -> Option<TimeZone> {
    let mut data = Vec::new();
    path.is_file().then(|| File::open(path))?.ok()?.take(LARGEST_ZONE_FILE).read_to_end(&mut data).ok()?;
    TimeZone::tzif("local", &data).ok()
}
