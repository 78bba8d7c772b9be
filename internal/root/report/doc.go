// Package report draws a model, and writes the page that explains its fit.
//
// # The page
//
//   - Verdict: first the held-out result, of --test or of the model's cross-validation. Then the
//     error, proven lower bound, gap, δ, largest miss and q-error in plain words, and the flags to
//     try if one is bad.
//   - Learned density: every pair of up to four columns. Of more, up to nine pairs, by mutual
//     information. A map comes first.
//   - Each column's marginal: a histogram, with the median, the middle 90% and the share of NULL.
//   - Estimated against true selectivity: every query on log axes, with the figures of selfit eval.
//     For a calibrated model, how often the test file's intervals held, by the size of the
//     estimate.
//   - The bracket: the search's error and lower bound by round.
//   - The queries that fit worst: 10 of the test file by q-error, with their intervals, and 15 of
//     the workload by absolute error. Each has its line, a region has its name in place of its
//     polygon, and repeats are left out.
//
// The error is measured afresh. If it differs from the model's own, WORKLOAD is not the file that
// was fitted, and the verdict says that the certificate does not cover it.
//
// # Maps
//
// A longitude and a latitude make a map, with east to the right and north up. They are the columns
// of geocap or polygon, or any named lat or latitude, and lng, lon, long or longitude. The grid is
// one of degrees, and shapes are true halfway up. What straddles the antimeridian is drawn in one
// piece. Projected polygons make a map too, with one scale for both axes.
//
// The key is in rows per km², or per square unit if the coordinates are projected. If the table's
// size is unknown, it is in shares of the rows. The darkest shade also stands for anything denser.
//
// A model's points would look like noise, so they are blurred: widely where their differences could
// be chance, and hardly at all where they could not. With regions, the map shows just their
// surroundings, and adds three things:
//
//   - Outlines. In a report, pointing at one shows its name, its count and its estimate.
//   - Names, where they fit, on a map of up to 300 regions. A region is called by its name or its
//     id.
//   - Sharp borders. Nothing is blurred across the borders of the regions that were fitted. Each
//     gets one shade, unless the model plainly varies within it, as it may with a prior.
//
// # The pictures
//
//   - Colour, other than on a map, is the density relative to an even spread over the picture, on a
//     log scale that each panel chooses for itself. A density is drawn from 200,000 of its rows.
//     Points are blurred, more where they are few.
//   - Detail finer than the queries is not evidence. A model fitted with --smooth=false shows as
//     separate dots.
//   - Thin tails of up to 0.5% a side are left out when they would squeeze the rest. The caption
//     gives the share that is out of view.
//   - NULL has a slot of its own, and dates and timestamps are in UTC.
//   - Categories are quoted, heaviest first. (3 more) joins the lightest, and (unnamed) is the
//     values that no query named.
//
// # Limits
//
// Pairs are picked among the first 64 columns. Marginals stop at 200 columns, or when the page is
// full, and the page says so; selfit plot --columns reaches the rest. So do outlines, of which a
// page holds about 7,000, the largest first. Long names and conditions are cut short. PNG uses a
// built-in font with Latin, Greek and Cyrillic letters; use SVG for other scripts.
package report
