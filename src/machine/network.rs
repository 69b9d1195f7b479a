//! Sorting the few dozen numbers of one read with a vectorised sorting network, which has no branch
//! to mispredict.

/// Sorts `keys`, which may grow their capacity.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(clippy::ptr_arg))]
pub(crate) fn sort(keys: &mut Vec<u32>) {
    #[cfg(target_arch = "x86_64")]
    if avx2::LENGTHS.contains(&keys.len()) && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::sort(keys) };
    }
    keys.sort_unstable();
}

/// Batcher's bitonic sort. Neighbouring keys are held in neighbouring vectors, not lanes, so that
/// most comparisons need no shuffle.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;
    use std::ops::RangeInclusive;

    const LANES: usize = 8;

    /// The standard sort is as quick for fewer, and more than these are rare.
    pub(super) const LENGTHS: RangeInclusive<usize> = 9..=256 * LANES;

    #[target_feature(enable = "avx2")]
    pub(super) fn sort(keys: &mut Vec<u32>) {
        let len = keys.len();
        keys.resize(len.next_power_of_two().max(8 * LANES), u32::MAX);
        let rows = keys.as_chunks_mut().0;
        match rows.len() {
            8 => sort_rows::<8>(rows),
            16 => sort_rows::<16>(rows),
            32 => sort_rows::<32>(rows),
            64 => sort_rows::<64>(rows),
            128 => sort_rows::<128>(rows),
            _ => sort_rows::<256>(rows),
        }
        keys.truncate(len);
    }

    #[target_feature(enable = "avx2")]
    #[inline(never)]
    fn sort_rows<const N: usize>(keys: &mut [[u32; LANES]]) {
        let keys = &mut keys[..N];
        // SAFETY: any eight numbers are a valid vector.
        let mut rows: [__m256i; N] = std::array::from_fn(|row| unsafe { transmute(keys[row]) });
        for block in rows.as_chunks_mut().0 {
            sort_eight(block);
        }
        let mut run = 16;
        while run <= N {
            for block in rows.chunks_exact_mut(run) {
                (0..run / 2).for_each(|row| order(block, row, run - 1 - row));
            }
            merge(&mut rows, run / 4);
            run *= 2;
        }
        // Each lane is now sorted. Lanes are merged in twos, fours and all eight.
        let swap_ones = |row| _mm256_shuffle_epi32::<0b10_11_00_01>(row);
        let swap_twos = |row| _mm256_shuffle_epi32::<0b01_00_11_10>(row);
        let backwards = _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0);
        fold::<0b1010_1010>(&mut rows, swap_ones);
        merge(&mut rows, N / 2);
        fold::<0b1100_1100>(&mut rows, |row| _mm256_shuffle_epi32::<0b00_01_10_11>(row));
        order_lanes::<0b1010_1010>(&mut rows, swap_ones);
        merge(&mut rows, N / 2);
        fold::<0b1111_0000>(&mut rows, |row| _mm256_permutevar8x32_epi32(row, backwards));
        order_lanes::<0b1100_1100>(&mut rows, swap_twos);
        order_lanes::<0b1010_1010>(&mut rows, swap_ones);
        merge(&mut rows, N / 2);
        for (block, rows) in rows.as_chunks().0.iter().enumerate() {
            for (lane, run) in transposed(rows).into_iter().enumerate() {
                // SAFETY: any vector is eight valid numbers.
                keys[lane * N / 8 + block] = unsafe { transmute::<__m256i, [u32; LANES]>(run) };
            }
        }
    }

    #[target_feature(enable = "avx2")]
    #[inline]
    fn order(rows: &mut [__m256i], low: usize, high: usize) {
        (rows[low], rows[high]) =
            (_mm256_min_epu32(rows[low], rows[high]), _mm256_max_epu32(rows[low], rows[high]));
    }

    /// Batcher's odd-even network, the shortest for eight.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn sort_eight(rows: &mut [__m256i; 8]) {
        macro_rules! order {
            ($($low:literal $high:literal),*) => { $(order(rows, $low, $high);)* };
        }
        order!(0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
        order!(0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
    }

    /// Orders rows that are `distance` apart, at least 4, then half as far, and so on.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn merge<const N: usize>(rows: &mut [__m256i; N], mut distance: usize) {
        while distance > 4 {
            for block in rows.chunks_exact_mut(2 * distance) {
                (0..distance).for_each(|row| order(block, row, row + distance));
            }
            distance /= 2;
        }
        for block in rows.as_chunks_mut::<8>().0 {
            for row in [0, 1, 2, 3] {
                order(block, row, row + 4);
            }
            for row in [0, 1, 4, 5] {
                order(block, row, row + 2);
            }
            for row in [0, 2, 4, 6] {
                order(block, row, row + 1);
            }
        }
    }

    /// Orders each key with its mirror image in a group of lanes, of which `HIGH` are the later half.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn fold<const HIGH: i32>(rows: &mut [__m256i], mirrored: impl Fn(__m256i) -> __m256i) {
        for row in 0..rows.len() / 2 {
            let other = rows.len() - 1 - row;
            let mut pair = [rows[row], mirrored(rows[other])];
            order(&mut pair, 0, 1);
            rows[row] = _mm256_blend_epi32::<HIGH>(pair[0], pair[1]);
            rows[other] = mirrored(_mm256_blend_epi32::<HIGH>(pair[1], pair[0]));
        }
    }

    /// Orders the lanes that `swapped` exchanges, of which `HIGH` are the later.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn order_lanes<const HIGH: i32>(rows: &mut [__m256i], swapped: impl Fn(__m256i) -> __m256i) {
        for row in rows {
            let mut pair = [*row, swapped(*row)];
            order(&mut pair, 0, 1);
            *row = _mm256_blend_epi32::<HIGH>(pair[0], pair[1]);
        }
    }

    #[target_feature(enable = "avx2")]
    #[inline]
    fn transposed(rows: &[__m256i; 8]) -> [__m256i; 8] {
        let mut lanes = [_mm256_setzero_si256(); 8];
        let mut fours = lanes;
        for half in [0, 4] {
            let rows = &rows[half..half + 4];
            let low =
                [_mm256_unpacklo_epi32(rows[0], rows[1]), _mm256_unpacklo_epi32(rows[2], rows[3])];
            let high =
                [_mm256_unpackhi_epi32(rows[0], rows[1]), _mm256_unpackhi_epi32(rows[2], rows[3])];
            fours[half] = _mm256_unpacklo_epi64(low[0], low[1]);
            fours[half + 1] = _mm256_unpackhi_epi64(low[0], low[1]);
            fours[half + 2] = _mm256_unpacklo_epi64(high[0], high[1]);
            fours[half + 3] = _mm256_unpackhi_epi64(high[0], high[1]);
        }
        for lane in 0..4 {
            lanes[lane] = _mm256_permute2x128_si256::<0x20>(fours[lane], fours[lane + 4]);
            lanes[lane + 4] = _mm256_permute2x128_si256::<0x31>(fours[lane], fours[lane + 4]);
        }
        lanes
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn it_agrees_with_a_comparison_sort() {
        let mut random = crate::random::generator(2, 0);
        for len in (0..300).chain([511, 512, 513, 1024, 2047, 2048, 2049]) {
            for most in [1, 40, u32::MAX] {
                let mut keys: Vec<_> = (0..len).map(|_| random.random_range(0..=most)).collect();
                let mut expected = keys.clone();
                expected.sort();
                sort(&mut keys);
                assert_eq!(keys, expected);
            }
        }
    }
}
