import linkcalc
from tests.support.budgets import written

SOUND = """,S-band downlink,,,
,,,,
,Parameter,Value,Units,Comments
,Frequency:,2250,MHz,
,Transmit Power:,2,Watts,
,Transmit Power:,33.0,dBm,
,Transmit Losses:,-1.2,dB,cable and filter
,Transmit Antenna Gain:,6,dBiC,
,EIRP:,37.8,dBm,
,Path,,,
,Slant Range:,1900,km.,
,Path Loss:,-165.1,dB,
,Atmospheric Loss:,-0.5,dB,
,Receive Antenna Gain:,35,dBi,
,Received Power:,-92.8,dBm,
,System Noise Temp:,180,°K,
,C/No:,83.3,dB-Hz,
,Data Rate:,1000,kbps,
,Eb/No:,23.3,dB,
,Required Eb/No:,9.6,dB,
,Implementation Loss:,1.5,dB,
,Link Margin:,12.2,dB,
"""


# The figures of Report SFCG 38-1, Table 3, and of Recommendation ITU-R SA.1160-2, Tables 2 and 3.
SFCG = """||<b>CPR-L1</b>|
|<b>Value</b>|<b>dB</b>
RSTT Transmit power, W|0.01|-20.00
Gain <sub>xmit</sub> , dBi||-10.00
e.i.r.p., dBW||-30.00
Gain <sub>rcv</sub> , dBi||65.20
1/R <sup>2</sup> , km|705|-56.96
1/f <sup>2</sup> , MHz|94 050|-99.47
L-prop, dB||-188.87
No. of RSTTs in beam|10|10.00
Interf pwr, dBW||-143.67
k|1.38E-23|-228.60
Temp, K|290|24.62
BW_EESS, MHz|0.3|54.77
NF_EESS, dB||7.00
Noise pwr, dBW||-143.17
I/N, dB||-0.50
I/N criteria, dB||-10.00
Margin, dB (attenuation)||-9.50
"""


SA1160 = r"""TABLE 2
Link parameter||Value|Notes
Down-link e.i.r.p.||50.8 dBW|
Down-link loss|Long-term|213.2 dB|Free-space, polarization
|Short-term|220.3 dB|7.1 dB excess path loss
Down-link <i>G</i> / <i>T</i>||31.6 dB(K <sup>-1</sup> )|
Down-link C/N <sub>0</sub>|Long-term|97.8 dB/Hz|
|Short-term|90.7 dB/Hz|
Required C/N <sub>0</sub>||83.8 dB/Hz|$BER = 1 \times 10^{-7}$
Margin|Long-term|14.0 dB|
|Short-term|6.9 dB|
Receive antenna gain||60.1 dBi|
Receiver noise dens|sity|-200.1 dB(W/Hz)|
TABLE 3
Link parameter||Value|Notes
Up-link e.i.r.p.||72.1 dBW|
Up-link loss||191.7 dB|
Up-link G/T||-17.5 dB(K<sup>-1</sup>)|
Up-link C/N0||91.5 dB/Hz|
Down-link e.i.r.p.||23.8 dBW|
Down-link loss||190.1 dB|
Down-link G/T||$15.2 \text{ dB}(\text{K}^{-1})$|
Down-link C/N0||77.5 dB/Hz|
Composite $C/N_0$||77.3 dB/Hz|
Required C/N0||75.9 dB/Hz|
Margin||1.4 dB|
"""


def reviewed(text, **options):
    name = "table.txt" if "|" in text else "table.csv"
    return linkcalc.check(written(text.replace("|", "\t"), name), **options).to_dict()


def agreeing(data):
    return [each["identity"] for each in data["checks"] if each["agrees"]]
