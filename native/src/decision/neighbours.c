#include "neighbours.h"

#include "fixed.h"
#include "tuning.h"

/* `half` is 0 for the initial and 1 for the final. */
static int32_t half_loss_q8(const vc_frame_log *log, const vc_link *link, int half) {
    int start = vc_link_start(link) + half * link->fit.frames[0];
    return vc_logged_free_loop_q8(log, start, start + link->fit.frames[half]) - 16 * link->fit.ratio_q4[half];
}

int32_t vc_change_gain_q8(const vc_frame_log *log, const vc_link *link) {
    return vc_max(half_loss_q8(log, link, 0) + half_loss_q8(log, link, 1), 0);
}

/* What silence loses in frames of the speaker's speech. */
static int32_t pause_loss_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span pause) {
    static const int16_t losses_q8[] = {0, VC_MILLINATS(1200), VC_MILLINATS(3500),
                                        VC_MILLINATS(5000)}; /* by vc_speechiness */
    int32_t sum = 0;
    for (int frame = pause.start; frame < pause.end; frame++)
        if (vc_is_heeded(log, foreground, frame))
            sum += losses_q8[vc_logged_speech(log, frame)] + vc_logged_free_loop_q8(log, frame, frame + 1);
    return sum;
}

vc_neighbour_gains vc_neighbours_of(const vc_utterance *utterance, const vc_foreground *foreground, const vc_path *path,
                                    int nth) {
    const vc_frame_log *log = &utterance->log;
    const vc_link *link = &path->links[nth], *next = link + 1;
    int32_t final_q8 = half_loss_q8(log, link, 1), inserted_q8 = 0;
    if (nth + 1 < path->length)
        inserted_q8 = final_q8 + pause_loss_q8(log, foreground, (vc_span){link->end, vc_link_start(next)}) +
                      half_loss_q8(log, next, 0);
    return (vc_neighbour_gains){vc_change_gain_q8(log, link), vc_max(inserted_q8, 0)};
}
