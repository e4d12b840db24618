"""The HPT model in words and symbols, as lfm_core.models.hpt computes it."""

from lfm_core.clinical.fit.axis_model import Description

EQUATIONS = {
    "The six states": r"""
        \dot{T}_{4,th} &= \alpha_{th}\,(G_T\,m(TSH, D_T) - \text{release} - \text{shunt})
            - \beta_{th}\,T_{4,th} && \text{T4 inside the thyroid} \\
        \dot{T}_4 &= \alpha_T\,(\text{release} + \text{absorption} \cdot u_{T4}) - \beta_T\,T_4
            && \text{T4 in blood} \\
        \dot{T}_{3,p} &= \alpha_{31}\,(d(FT_4) + \text{shunt} + G_{T3}\,m(TSH, D_T) + u_{T3})
            - \beta_{31}\,T_{3,p} && \text{T3 in blood} \\
        \dot{T}_{3,c} &= \alpha_{32}\,G_{D2}\,m(FT_4, K_{M2}) - \beta_{32}\,T_{3,c}
            && \text{T3 in the pituitary} \\
        \dot{TSH} &= \alpha_S\,\text{secretion} - \beta_S\,TSH && \text{TSH in blood} \\
        \dot{TSH}_z &= \alpha_{S2}\,\text{secretion} - \beta_{S2}\,TSH_z && \text{TSH in the pituitary}
    """,
    "Their terms": r"""
        \text{secretion} &= \frac{G_H\,m(\mathbf{TRH}, D_H)}
            {(1 + S_S\,m(TSH_z, D_S))\,(1 + L_S\,G_R\,m(T_{3,N}, D_R))} \\
        \text{release} &= G_{MT}\,m(T_{4,th}, K_{MT}) \\
        \text{shunt} &= d(T_{4,th}\,m(TSH, k_{Dio})) \\
        d(c) &= G_{D1}\,m(c, K_{M1}) + G_{D2}\,m(c, K_{M2}) \\
        m(x, K) &= x / (x + K)
    """,
    "Free hormones": r"""
        FT_4 &= T_4 / (1 + K_{41}\,TBG + K_{42}\,TBPA) \\
        FT_3 &= T_{3,p} / (1 + K_{30}\,TBG) \\
        T_{3,N} &= T_{3,c} / (1 + K_{31}\,IBS)
    """,
}
NOTATION = (
    "Time is in seconds, TSH in mIU/L and the rest in mol/L. The inputs u are oral doses that reach the "
    "blood, through THYROSIM's model of the gut. A patient's liothyronine first fills a small pool."
)
STANDING = {
    "It is a reconstruction": (
        "The method's paper uses the six-state model in the supplement of Wolff, Dietrich and Müller "
        "(Front. Endocrinol. 13:884018, 2022). Neither that supplement nor the paper's patient data were "
        "available. These equations were rebuilt from the same family of models, chiefly J. W. Dietrich's "
        "SimThyr. If you have the original values, set them on the Tuning page."
    ),
    "TRH is relative to its own mean": (
        "TRH reaches the equations only through the pituitary's secretion. Half the TRH acting on a "
        "pituitary about twice as strong gives the same TSH, so no blood test can tell the two apart. The "
        "pituitary's gain is therefore set from the patient's levels, and only the shape of TRH is estimated."
    ),
    "Secretion is the firmer curve": (
        "What the pituitary released follows from TSH and its clearance alone. It is averaged over one or "
        "two pools, half-lives of 40 to 160 minutes, and pulses of unknown size. TRH's band allows for the "
        "same, and for a pituitary of unknown gain."
    ),
    "It has never been checked against measured TRH": (
        "TRH cannot be sampled where it acts. The evidence is indirect: simulated patients, most of whom "
        "obey other equations, and one published TRH injection, whose timing it finds."
    ),
}
MODEL_LIMITS = (
    "TRH moves FT4 and FT3 by about 1 % in a day, so they say almost nothing about its shape.",
    "Between samples more than about 4 hours apart, the curve is an assumption and not a finding.",
    "T3 in blood does not feed back on TSH, so the fall of TSH after liothyronine appears in the curves.",
    "Transport delays of 2 to 60 minutes are left out, so a reconstructed event may appear a little late.",
)
PERSONALISED = "These are the generic values. GT, GD1, GT3, GH, TRH0 and beta_S are set for each patient."
DESCRIPTION = Description(EQUATIONS, NOTATION, STANDING, PERSONALISED, MODEL_LIMITS)
