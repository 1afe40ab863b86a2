"""The phone inventory of each MBROLA database.

A name is SAMPA unless `=` gives its IPA. In that, `ˈ` marks a stressed vowel and `.` a consonant that ends a
syllable. Allophones, doubled consonants and voice qualities that a plainer phone can stand for are left out.
"""

_GERMAN = """2: 6 9 @ C E E: I N O OY R S U Y Z a a: aI aU b d e: f g h i: j k l m n o: p pf s t ts u: v x
    y: z OY=ɔø"""
_FRENCH = "2 9 9~ @ E N O R S Z a a~=ɑ̃ b d e e~=ɛ̃ f g i j k l m n o o~=ɔ̃ p s t u v w y z H"
_BRAZILIAN = """@=ɐ a b d e ee=ɛ f g i j=ʒ k l m n nh=ɲ o oo=ɔ p r=ɾ rr=x s t u v w x=ʃ y=j z
    s2=s. s2=z. r2=ɾ. r2=r. r2=x."""
_SPANISH = "a b d e f g i k l m n o p r=ɾ s t u"
_AMERICAN = "4 @ @U A AI D E EI I N O OI S T U V Z aU b d dZ f g h i j k l m n p r r= s t tS u v w z {"
_ARABIC = """? D G H=ʕ S T X=ħ Z=dʒ a b d d.=dˤ f h i j k l m n q r s s.=sˤ t t.=tˤ u w x=χ z z.=ðˤ"""
_INDIC = """D=ɖ Dh=ɖʰ N=ɳ T=ʈ Th=ʈʰ ai=aɪ au=aʊ b bh=bʰ c=c ch=cʰ d dh=dʰ e g gh=ɡʰ h j=ɟ jh=ɟʰ k kh=kʰ l m n
    o p ph=f r s t th=tʰ v y=j"""
_MALAY = "@ I=i N OI Q=o U=u V=a aI aU b d dZ e f g h j k l m n nY=ɲ p r s t tS w z"
_JAPANESE = "S a b d dZ e f=ɸ g h i j k m n o p s t tS ts u=ɯ v w z"
_SWEDISH = "2 2: 9 9: @ A: C=ɕ E: I N O S=ɧ U Y a b d e e: f g h i: j k l m n o: p r s t u0=ɵ u: v y: { {: }:"
_GREEK = "C D G T a b c d e f g i k l m n o p r s t u v x z"
_CZECH = "S Z a a: b d e e: f g i i: j k l m n o o: p r s t tS u u: v x z"
_DUTCH = "2 9y @ A Au E Ei G I L=ɫ N O O: R S Y Z a b d e f g h i j k l m n o p r s t u v w=ʋ x y z Au=ʌʊ"

_SHARED = {
    "af1": "$=əu &=əi }=œy 2 9 ? @ A E N O S Z a b d e f g h i j k l m n o p r s t u v w x y z {",
    "ar1": f"{_ARABIC} aa=aː ii=iː uu=uː g v",
    "ar2": _ARABIC,
    "br1 br2": f"{_BRAZILIAN} am=ɐ̃ em=ẽ im=ĩ om=õ um=ũ",
    "br3": f"{_BRAZILIAN} am=ɐ̃ em=ẽ im=ĩ om=õ um=ũ lh=ʎ",
    "br4": f"{_BRAZILIAN} an=ɐ̃ en=ẽ in=ĩ on=õ un=ũ lh=ʎ",
    "ca1 fr1 fr2 fr3 fr4 fr5 fr6 fr7": _FRENCH,
    "ca2": _FRENCH.replace(" N ", " "),
    "cn1": """a ai an ang=ɑŋ ao=ɑu b=p c=tsʰ ch=ʈʂʰ d=t e=ɤ ei en=ən eng=əŋ er=ɚ f g=k h=χ i ie=iɛ in ing=iŋ
        j=tɕ k=kʰ l m n o ong=oŋ ou p=pʰ q=tɕʰ r=ʐ s sh=ʂ t=tʰ u v=y w x=ɕ y=j z=ts zh=ʈʂ""",
    "cr1": "J L S Z a b d dZ dZ'=dʑ e f g i j k l m n o p r s t tS tS'=tɕ ts u v x z",
    "cz1": f"{_CZECH} D=ɟ N=ɲ T=c c=ts h r\\=r̝",
    "cz2": f"{_CZECH} d'=ɟ n'=ɲ t'=c ts dz dZ h\\ r'=r̝",
    "de1 de2 de3 de4 de5": f"{_GERMAN} tS",
    "de6 de7": f"{_GERMAN} tS ? D T w",
    "de8": "9 A=ɐ C E I N O R S U Y Z a aI aU b d ds=ts e e: f g h i: j k l m n o: oI=ɔø pf s t v x",
    "ee1": "2 2: 7 7: N S a a: b d e e: f g h i i: j k l m n o o: p r s t u u: v y y: { {:",
    "en1": """3: @ @U A: D I I@ N O: OI Q S T U U@ V Z aI aU b d dZ e e@ eI f g h i: j k l m n p r s t tS
        u: v w z {""",
    "es1 es2": f"{_SPANISH} J L T jj=ʝ rr=r tS w x",
    "es3": f"{_SPANISH} H=tʃ N=ɲ R=r Y=ʎ j=x y=ʝ z=θ",
    "es4": f"{_SPANISH} J L T jj=ʝ rr=r tS x",
    "gr1": f"{_GREEK} gj=ɟ j jj=ʝ ts tz=dz",
    "gr2": f"{_GREEK} q=ɟ j=ʝ L N=ɲ S=ts Z=dz",
    "hb1": "S TS=tʃ Ts=ts a b d dZ e f g h i j k l m n o p r s t u v w x z",
    "hb2": "? N R S Ts=ts X Z a b d dZ e f g h i j k l m n o p s t tS u v w z",
    "hn1": r"4 E M N V a b d dz\ e g h i k k_h l m n o p p_h s s\ t t_h ts\ u",
    "hu1": "2 2: E J O=ɑ S Z a: b d d'=ɟ dZ dz e: f g h i i: j k l m n o o: p r s t t'=c tS ts u u: v y y: z",
    "ic1": """9 9: 9y C D E E: G I I: J N O O: T Y Y: a a: ai au b c d ei f g h i i: j k l m n ou p r s t
        u u: v x""",
    "id1": _MALAY,
    "in1 in2": f"{_INDIC} a=ə aa=aː ii=iː uu=uː sh=ʃ",
    "ir1": "? a a:=ɑ b c:=tʃ d e f g h i j:=dʒ k l m n o p q r s s:=ʃ t u v x y=j z z:=ʒ",
    "it1 it2": """A=a A2=ˈa E=e E1=ɛ E2=ˈe I=i I2=ˈi O=o O1=ɔ O2=ˈo U=u U2=ˈu J=j W=w B=b D=d F=f G=ɡ K=k
        L=l M=m N=n P=p R=r S=s T=t V=v Z=z ch=tʃ dz gh=dʒ gl=ʎ gn=ɲ ng=ŋ sh=ʃ ts""",
    "it3 it4": """a a1=ˈa e e1=ˈe E E1=ˈɛ i i1=ˈi o o1=ˈo O O1=ˈɔ u u1=ˈu J L S Z b d dZ dz f g j k l m n
        ng=ŋ p r s t tS ts v w z""",
    "jp1 jp3": f"{_JAPANESE} rr=ɾ N",
    "jp2": f"{_JAPANESE} r=ɾ C Z dz a: e: i: o: u:=ɯː",
    "la1": "E I N O OE=ɔɪ U a a: aE=aɪ aU b d e: f g h i: j k l m n o: p r s t u: w y z",
    "lt1 lt2": """a aa=aː e=ɛ ea=æː ee=eː i ii=iː ie o oo=oː u uu=uː uo b b' d d' dZ dZ' dz dz' f f' g g'
        h h' j k k' l l' m m' n n' p p' r r' s s' S S' t t' tS tS' ts ts' v v' w x x' z z' Z Z'""",
    "ma1": f"{_MALAY} G H=x S eI",
    "mx1": f"{_SPANISH} J N dZ jj=ʝ rr=r tS w x",
    "mx2": f"{_SPANISH} ny=ɲ N dZ=ʝ j rr=r tS w x",
    "nl1": "@ A E Ei G I O R Y a d e f h i n r s t v w=ʋ x z",
    "nl2 nl3": _DUTCH,
    "nz1": "A=a N e f h i k m n o p r t u w",
    "pl1": """I=ɨ N S Z a b d dZ dz dz'=dʑ e e~ f g i j k l m n n'=ɲ o o~ p r s s'=ɕ t tS ts ts'=tɕ u v w
        x z z'=ʑ""",
    "pt1": "6 6~ @=ɨ E J L O R S Z a b d e e~ f g i i~ j k l m n o o~ p r=ɾ s t u u~ v w z",
    "ro1": "1 @ C=tʃ G=dʒ j J=ʒ S T=ts a b d e f g h i k l m n o p r s t u v w z",
    "sw1 sw2": _SWEDISH,
    "tl1": f"{_INDIC} a a: e: i i: o: u u: L=ɭ S=ʂ s'=ʃ n~=ɲ",
    "tr1 tr2": "@=ɯ @'=ø G I=i S Z a b d dZ e f g h j k l m n o p r s t tS u v y z",
    "us1 us2 us3": _AMERICAN,
    "vz1": f"{_SPANISH} a*=ˈa e*=ˈe i*=ˈi o*=ˈo u*=ˈu B D G J L h=x j rr=r tS w s2=s.",
}
DATABASES = {name: phones.split() for names, phones in _SHARED.items() for name in names.split()}
