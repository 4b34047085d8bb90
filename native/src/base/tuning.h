/* The core's tuning values, written in real units. A model's own, such as its beam, are in the model file. */
#ifndef VC_TUNING_H
#define VC_TUNING_H

/* Each makes an integer constant. The core has no floating point, so fractions are written in thousandths. */
#define VC_MILLISECONDS(ms) ((ms) / 20)                      /* to frames */
#define VC_MILLINATS(n) ((n) * 256 / 1000)                   /* a log likelihood or log odds, to Q8 */
#define VC_DECIBELS(db) ((db) * 256 / 3)                     /* to log2 of the power in Q8, at 3 dB a doubling */
#define VC_THOUSANDTHS(n, bits) ((n) * (1 << (bits)) / 1000) /* a plain number, to Q(bits) */

/* A grammar's timing: the defaults, and the limits. */
enum {
    VC_WAKE_WINDOW = VC_MILLISECONDS(6000),
    VC_PAUSE = VC_MILLISECONDS(1000),
    VC_LONGEST_WINDOW = VC_MILLISECONDS(3600000),
    VC_LONGEST_PAUSE = VC_MILLISECONDS(5000)
};

#endif
