/* eps against d, over the equilibrium curve. */
#include <math.h>

#include "compare/report/sheet.h"

/* eps^2 is interpolated, since it is smooth in d right up to the threshold. */
static cf_knots squared_offsets(const cf_series *series)
{
    const cf_curve *curve = &series->equilibria;
    cf_knots knots = {0};
    for (int i = 0; i < curve->count; i++) {
        double eps = cf_solved(curve->at[i]) ? curve->at[i]->answer.equilibrium.eps : NAN;
        cf_knots_add(&knots, curve->at[i]->problem.d, eps * eps);
    }
    if (series->typical && curve->count && curve->at[0]->parameter == 0 &&
        !isnan(series->typical->d_c))
        cf_knots_add(&knots, series->typical->d_c, 0);
    return knots;
}

static void add_offset_curves(const cf_sheet *s, double top)
{
    const cf_series *series = s->series;
    char label[CF_LABEL_ROOM];
    cf_sheet_segment(s, (cf_layer){"contact with the wall", CF_MARK_DOTS, CF_GREY}, s->from,
                     (1 - s->from) / 2, fmin(s->to, 1), (1 - fmin(s->to, 1)) / 2);
    const cf_answer *answer = series->typical ? cf_solved(series->typical->threshold) : NULL;
    cf_knots knots = squared_offsets(series);
    cf_sheet_curve(s, (cf_layer){cf_equilibrium_label(series, label), CF_MARK_LINE, CF_BLACK},
                   &knots, true);
    if (!answer)
        return;
    double d_c = answer->threshold.d_c;
    bool weightless = series->equilibria.count ? series->equilibria.at[0]->parameter == 0
                                               : series->typical->buoyancy == 0;
    if (weightless && answer->threshold.kind == CF_THRESHOLD_ALWAYS_STABLE)
        d_c = s->from;
    if (weightless && d_c < s->to) {
        bool labelled = series->equilibria.count > 0;
        cf_sheet_segment(
            s,
            (cf_layer){labelled ? NULL : "stable centre (stability model)", CF_MARK_LINE, CF_BLACK},
            fmax(d_c, s->from), 0, fmin(s->to, 1), 0);
    }
    d_c = answer->threshold.d_c;
    snprintf(label, sizeof label, "{/:Italic d}_c = %.3f (stability model)", d_c);
    if (d_c > s->from && d_c < s->to)
        cf_sheet_segment(s, (cf_layer){label, CF_MARK_DASHES, CF_GREEN}, d_c, -top, d_c, top);
}

void cf_add_offset_figure(const cf_sheet *s, int kind)
{
    const cf_series *series = s->series;
    double top = (1 - s->from) / 2, bottom = -0.04 * top;
    for (long i = 0; i < series->count; i++) {
        const cf_size_class *m = &series->rows[i]->measured;
        if (m->d >= s->from && m->d <= s->to) {
            top = fmax(top, 1.04 * (fabs(m->eps) + fmax(m->eps_err, 0)));
            bottom = fmin(bottom, 1.2 * (fabs(m->eps) - m->eps_err));
        }
    }
    cf_sheet_start(s, kind, (cf_axis){CF_SIZE_LABEL, s->from, s->to, false},
                   (cf_axis){"Eccentricity |{/:Italic ε}| = offset / bore", bottom, top, false});
    add_offset_curves(s, top);
    for (cf_truth centred = CF_NO; centred <= CF_YES; centred++) {
        cf_album_layer(s->album, cf_observed_layers[centred]);
        for (long i = 0; i < series->count; i++) {
            const cf_size_class *m = &series->rows[i]->measured;
            if (series->rows[i]->verdict.observed == centred && m->d >= s->from && m->d <= s->to)
                cf_album_measured(s->album, m->d, fabs(m->eps), m->d_err, m->eps_err);
        }
    }
    cf_album_layer(s->album, (cf_layer){"equilibrium at each row's flow rate", CF_MARK_OPEN_POINTS,
                                        CF_PURPLE});
    for (long i = 0; i < series->count; i++)
        cf_album_point(s->album, series->rows[i]->measured.d, fabs(series->rows[i]->eps_model));
}
