"""The Nasdaq-100 5% Target Volatility Index."""

from datetime import date
from math import log, sqrt
from types import SimpleNamespace

from .common import (
    aligned,
    carried,
    columns,
    day_counts,
    last_common_day,
    nasdaq_days,
    read_series,
)

VAF_CAP, VAF_THRESHOLD, MAX_CHANGE = 1.5, 0, 0.15


def prepare(folders, base_date=date(2003, 12, 31), vol_target=0.05, max_exposure=1.5):
    closes = read_series(folders, "XNDX")
    days = nasdaq_days(min(closes), last_common_day(closes))
    return SimpleNamespace(
        days=days,
        elapsed=day_counts(days),
        base=days.index(base_date),
        vol_target=vol_target,
        max_exposure=max_exposure,
        close=carried(closes, days),
        rate=carried(read_series(folders, "EFFR", percent=True), days),
        secret_93=aligned(read_series(folders, "truvol_variance_93", optional=True), days),
        secret_97=aligned(read_series(folders, "truvol_variance_97", optional=True), days),
        risk_scalar=aligned(read_series(folders, "risk_scalar", optional=True), days),
    )


def calculate(prepared):
    days, elapsed, base = prepared.days, prepared.elapsed, prepared.base
    close, rate, risk_scalar = prepared.close, prepared.rate, prepared.risk_scalar
    secret_93, secret_97 = prepared.secret_93, prepared.secret_97
    target, cap = prepared.vol_target, prepared.max_exposure
    excess, ewma_93, ewma_97, variance_93, variance_97, leverage = columns(6, len(days))
    log_return, level, index_variance, capped_vaf, vaf = columns(5, len(days))
    weight, scaled, final, cash = columns(4, len(days))

    for t in range(base, len(days)):
        if t == base:
            fast = slow = 0.175**2 / 252
        else:
            excess[t] = gain = close[t] / close[t - 1] - 1 - rate[t - 1] / 360 * elapsed[t]
            log_return[t] = move = log(1 + gain)
            fast = 0.93 * fast + (1 - 0.93) * move * move
            slow = 0.97 * slow + (1 - 0.97) * move * move
        ewma_93[t], ewma_97[t] = fast, slow
        variance_93[t] = used_93 = fast if secret_93[t] is None else secret_93[t]
        variance_97[t] = used_97 = slow if secret_97[t] is None else secret_97[t]
        leverage[t] = ratio = min(cap, target / sqrt(252 * max(used_93, used_97)))

        if t <= base + 1:
            level[t] = 1000.0
            variance = target**2 / 252
        else:
            level[t] = level[t - 1] * (1 + gain * final[t - 2])
            variance = 0.97 * variance + 0.03 * log(level[t] / level[t - 1]) ** 2
        index_variance[t] = variance
        capped_vaf[t] = factor = min(VAF_CAP, target / sqrt(252 * variance))
        vaf[t] = factor = factor if abs(factor - 1) > VAF_THRESHOLD else 1.0

        weight[t] = wanted = (1.0 if risk_scalar[t] is None else risk_scalar[t]) * ratio * factor
        scaled[t] = wanted = wanted * (1 - max(0, 1 - cap / wanted)) if wanted else 0.0
        if t == base:
            held = wanted
        else:
            held = min(cap, held + max(-MAX_CHANGE, min(MAX_CHANGE, wanted - held)))
        final[t], cash[t] = held, 1 - held

    return {
        "date": days,
        "excess_return": excess,
        "ewma_variance[0.93]": ewma_93,
        "ewma_variance[0.97]": ewma_97,
        "variance[0.93]": variance_93,
        "variance[0.97]": variance_97,
        "leverage_ratio": leverage,
        "log_return": log_return,
        "level": level,
        "index_variance": index_variance,
        "capped_vaf": capped_vaf,
        "vaf": vaf,
        "weight": weight,
        "scaled_weight": scaled,
        "final_weight": final,
        "cash_weight": cash,
    }
