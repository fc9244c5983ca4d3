/* eps against d, over the equilibrium curve. */
#include <float.h>
#include <math.h>

#include "compare/report/sheet.h"

static double root_of(double square)
{
    return sqrt(fabs(square));
}

/* Without gravity eps^2 is interpolated, since it is smooth in d right up to the threshold. With
 * gravity the offset dwindles but never vanishes, and its logarithm is. */
static void add_equilibria(const cf_sheet *s, bool weightless)
{
    const cf_curve *curve = &s->series->equilibria;
    cf_knots knots = {0};
    for (int i = 0; i < curve->count; i++) {
        double eps = cf_solved(curve->at[i]) ? fabs(curve->at[i]->answer.equilibrium.eps) : NAN;
        cf_knots_add(&knots, curve->at[i]->problem.d, weightless ? eps * eps : log(eps + DBL_MIN));
    }
    if (weightless && !isnan(s->series->typical->d_c))
        cf_knots_add(&knots, s->series->typical->d_c, 0);
    char label[CF_LABEL_ROOM];
    cf_sheet_curve(s, (cf_layer){cf_equilibrium_label(s->series, label), CF_MARK_LINE, CF_BLACK},
                   &knots, weightless ? root_of : exp);
}

static void add_offset_curves(const cf_sheet *s, double top)
{
    const cf_row *typical = s->series->typical;
    double end = fmin(s->to, 1);
    cf_sheet_segment(s, (cf_layer){"contact with the wall", CF_MARK_DOTS, CF_GREY}, s->from,
                     (1 - s->from) / 2, end, (1 - end) / 2);
    if (!typical)
        return;
    add_equilibria(s, typical->buoyancy == 0);
    const cf_answer *answer = cf_solved(typical->threshold);
    if (!answer)
        return;

    /* The axis is stable from d_c up to the next root, if there is one. */
    const cf_threshold *threshold = &answer->threshold;
    double d_c = threshold->d_c;
    double stable_from = threshold->kind == CF_THRESHOLD_ALWAYS_STABLE ? s->from : d_c;
    for (int i = 0; i < threshold->count; i++)
        end = threshold->roots[i].d > d_c ? fmin(end, threshold->roots[i].d) : end;
    const char *name = s->series->equilibria.count ? NULL : "stable centre (stability model)";
    if (typical->buoyancy == 0 && stable_from < end)
        cf_sheet_segment(s, (cf_layer){name, CF_MARK_LINE, CF_BLACK}, stable_from, 0, end, 0);

    char label[CF_LABEL_ROOM];
    snprintf(label, sizeof label, "{/:Italic d}_c = %.3f (stability model)", d_c);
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
