"""Invented histories and tests, as a clinic's files would hold them. None is a real patient's."""

HISTORIES = {
    "started and followed": """
Date,TSH (mIU/L),TSH range,FT4 (pmol/L),FT4 range,Levothyroxine (µg/day)
2021-02-03,31,0.3-4.5,8.2,10-22,0
2021-04-21,5.5,0.3-4.5,14.1,10-22,75""",
    "raised without effect": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day)
2022-05-02,8.8,12.5,100
2022-08-15,8.1,12.9,125""",
    "lowered, yet TSH fell": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day)
2022-01-11,0.31,21,137
2022-04-19,0.04,27,112""",
    "rose on one dose": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day),Comment
2020-03-02,1.7,17,88,
2020-10-05,2.0,16.4,88,
2021-04-12,9.4,12.8,88,started calcium""",
    "stable for years": """
Date,TSH (mIU/L),TSH range,FT4 (ng/dL),FT4 range,Levothyroxine (µg/day)
2018-06-04,1.9,0.45-4.5,1.3,0.8-1.8,112
2019-06-10,1.5,0.45-4.5,1.4,0.8-1.8,112
2020-07-06,2.1,0.45-4.5,1.3,0.8-1.8,112""",
    "stopped": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day)
2023-02-06,0.8,18,150
2023-03-06,71,3.4,0""",
    "checked too soon": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day)
2023-09-04,14,10.2,50
2023-09-20,12.5,14.8,100""",
    "antithyroid drug, TSH lagging": """
Date,TSH (mIU/L),TSH range,FT4 (pmol/L),FT4 range,FT3 (pmol/L),Carbimazole (mg/day)
2024-01-08,<0.01,0.3-4.2,58,12-22,24,0
2024-03-18,<0.01,0.3-4.2,9.6,12-22,3.9,40""",
    "antithyroid drug, still suppressed": """
Date,TSH (mIU/L),FT4 (pmol/L),FT3 (pmol/L),Methimazole (mg/day)
2024-01-08,<0.01,61,25,0
2024-03-18,<0.01,33,11,20""",
    "relapse on a higher dose": """
Date,TSH (mIU/L),FT4 (pmol/L),Methimazole (mg/day)
2024-02-05,<0.01,30,10
2024-05-06,<0.01,47,20""",
    "liothyronine added": """
Date,TSH (mIU/L),FT4 (pmol/L),FT4 range,FT3 (pmol/L),Levothyroxine (µg/day),Liothyronine (µg/day)
2022-09-05,1.6,18,12-22,4.0,125,0
2023-01-09,1.2,11.1,12-22,5.6,75,15""",
    "pituitary, on levothyroxine": """
Date,TSH (mIU/L),FT4 (pmol/L),FT4 range,Levothyroxine (µg/day)
2021-11-01,0.9,7.1,11-23,0
2022-02-07,0.06,16.5,11-23,100""",
    "high FT4, TSH not suppressed": """
Date,TSH (mIU/L),FT4 (pmol/L),FT3 (pmol/L)
2023-05-15,3.1,36,10.2
2023-07-17,3.6,38,10.9""",
    "thyroiditis in its phases": """
Date,TSH (mIU/L),FT4 (pmol/L)
2022-03-07,0.01,41
2022-05-09,19,7.2
2022-10-10,2.8,14""",
    "creeping up": """
Date,TSH (mIU/L),FT4 (pmol/L)
2016-04-04,2.4,15.1
2018-04-09,3.5,14.6
2020-04-06,4.9,14.2
2022-04-04,7.2,13.9""",
    "another laboratory": """
Date,Time,Laboratory,TSH (mIU/L),FT4 (pmol/L)
2023-01-16,08:00,North,2.6,17.5
2023-06-12,16:30,South,1.4,11.2""",
    "a child on levothyroxine": """
Date of birth,Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day)
2023-08-02,2023-08-12,148,5.1,0
2023-08-02,2023-10-16,3.2,27,37.5""",
    "a child with the laboratory's ranges": """
Age,Date,TSH (mIU/L),TSH range,FT4 (pmol/L),FT4 range
7,2024-02-12,5.1,0.6-4.8,16,12.5-21.5""",
    "through a pregnancy": """
Date,TSH (mIU/L),FT4 (pmol/L),Levothyroxine (µg/day),Comment
2022-01-10,1.8,17,75,planning pregnancy
2022-05-02,4.4,13.5,75,pregnant 8 weeks
2022-07-04,1.6,14,100,
2023-03-06,0.2,22,100,3 months postpartum""",
    "pregnant now": """
Date,TSH (mIU/L),FT4 (pmol/L),Comment
2024-03-04,1.3,15,
2024-09-02,0.07,23,11 SSW""",
    "biotin, then none": """
Date,TSH (mIU/L),FT4 (pmol/L),Comment
2024-06-03,0.05,44,takes biotin for hair loss
2024-06-17,1.9,15,biotin stopped""",
    "an old surprise": """
Date,TSH (mIU/L),Levothyroxine (µg/day)
2021-01-11,5.2,100
2021-04-12,16,125
2021-09-13,2.2,125
2022-03-14,2.0,125""",
    "TSH missing at the end": """
Date,TSH (mIU/L),FT4 (pmol/L)
2023-01-09,1.1,14
2023-05-08,3.9,13.5
2023-11-06,,13.1""",
    "one antithyroid drug for another": """
Date,TSH (mIU/L),Carbimazole (mg/day),Propylthiouracil (mg/day)
2021-03-15,0.03,15,0
2021-07-19,1.1,0,150""",
    "TSH alone, once": """
TSH (mIU/L)
6.3""",
    "flat TRH test": """
Minutes,TSH (mIU/L)
0,0.04
20,0.04
60,0.04""",
    "delayed TRH test in a child": """
Age,Minutes,TSH (mIU/L)
9,0,2.2
9,20,9.5
9,60,13.8""",
    "no rise at night": """
Time,TSH (mIU/L)
15:00,1.21
16:00,1.18
17:00,1.25
18:00,1.19
22:00,1.22
23:00,1.31
00:00,1.24
01:00,1.20
02:00,1.17""",
}
