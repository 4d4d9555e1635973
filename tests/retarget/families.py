"""What the bones of tests.retarget.skeletons would be called in each family of rigs."""

from dataclasses import replace

from keypose_addon.solve.skeleton import FINGERS

from .skeletons import skeleton

_TRUNK = ("hips", "spine1", "spine2", "chest", "neck", "head")
_LIMBS = ("shoulder", "upper_arm", "forearm", "hand", "thigh", "shin", "foot", "toe")


def _family(trunk, limbs, sided, sides, finger, fingers, joints="123", prefix="", extra=None, **build):
    """`sided` and `finger` are patterns of {side} and {bone}, or of {finger} and {joint}."""
    rig = skeleton(spine=3, **build)
    table = dict(zip(_TRUNK + _LIMBS, trunk.split(",") + limbs.split(","), strict=True)) | (extra or {})
    for ours, theirs in zip(FINGERS, fingers.split(","), strict=True):
        table |= {f"{ours}{n}": finger.format(finger=theirs, joint=joint) for n, joint in enumerate(joints, 1)}
        for ending, pattern in (("_palm", "palm"), ("3_end", "end")):
            table[ours + ending] = table.get(pattern, "").format(finger=theirs)

    def name(role):
        kind, _, side = role.partition(".")
        return prefix + (sided.format(side=sides["LR".index(side)], bone=table[kind]) if side else table[kind])

    return rig, replace(rig, names=tuple(map(name, rig.names)))


_WORDS, _LETTERS, _ENGLISH = ("Left", "Right"), "LR", "Thumb,Index,Middle,Ring,Pinky"
_MIXAMO = ("Hips,Spine,Spine1,Spine2,Neck,Head", "Shoulder,Arm,ForeArm,Hand,UpLeg,Leg,Foot,ToeBase", "{side}{bone}")
_MIXAMO_ENDS = {"head_end": "HeadTop_End", "toe_end": "Toe_End", "end": "Hand{finger}4"}
_UNITY = ("Hips,Spine,Chest,UpperChest,Neck,Head", "Shoulder,UpperArm,LowerArm,Hand,UpperLeg,LowerLeg,Foot,Toes")

FAMILIES = {
    "Mixamo": _family(
        *_MIXAMO, _WORDS, "Hand{finger}{joint}", _ENGLISH, prefix="mixamorig5:", extra=_MIXAMO_ENDS, ends=True
    ),
    "Ready Player Me": _family(*_MIXAMO, _WORDS, "Hand{finger}{joint}", _ENGLISH, pose="A"),
    "Rigify metarig": _family(
        "spine,spine.001,spine.002,spine.003,spine.004,spine.006", ",".join(_LIMBS), "{bone}.{side}", _LETTERS,
        "{finger}.0{joint}", "thumb,f_index,f_middle,f_ring,f_pinky",
        extra={"neck2": "spine.005", "palm": "palm.{finger}"}, necks=2, palms=True, pose="A",
    ),
    "Unreal": _family(
        "pelvis,spine_01,spine_02,spine_03,neck_01,head", "clavicle,upperarm,lowerarm,hand,thigh,calf,foot,ball",
        "{bone}_{side}", "lr", "{finger}_0{joint}", _ENGLISH.lower(), root=True, twists=True, palms=True, necks=2,
        extra={
            "root": "root", "neck2": "neck_02", "palm": "{finger}_metacarpal", "upper_arm_twist": "upperarm_twist_01",
            "forearm_twist": "lowerarm_twist_01", "thigh_twist": "thigh_twist_01", "shin_twist": "calf_twist_01",
        },
    ),
    "Unity": _family(
        *_UNITY, "{side}{bone}", _WORDS, "{finger}{joint}", "Thumb,Index,Middle,Ring,Little",
        ("Proximal", "Intermediate", "Distal"),
    ),
    "VRoid": _family(
        ",".join(f"C_{name}" for name in _UNITY[0].split(",")), _UNITY[1].replace("Toes", "ToeBase"), "{side}_{bone}",
        _LETTERS, "{finger}{joint}", "Thumb,Index,Middle,Ring,Little", prefix="J_Bip_",
    ),
    "MMD": _family(
        "腰,上半身,上半身2,上半身3,首,頭", "肩,腕,ひじ,手首,足,ひざ,足首,つま先", "{side}{bone}", "左右",
        "{finger}{joint}", "親指,人指,中指,薬指,小指", "\uff11\uff12\uff13", root=True, pieces=True, pose="A",
        extra={
            "root": "全ての親", "upper_arm_piece": "腕捩", "forearm_piece": "手捩", "thigh_piece": "足捩",
            "shin_piece": "ひざ捩",
        },
    ),
    "Biped": _family(
        "Pelvis,Spine,Spine1,Spine2,Neck,Head", "Clavicle,UpperArm,Forearm,Hand,Thigh,Calf,Foot,Toe0", "{side} {bone}",
        _LETTERS, "Finger{finger}{joint}", "0,1,2,3,4", ("", "1", "2"), "Bip001 ", legs_on_spine=True, pose="A",
    ),
    "Daz": _family(
        "hip,abdomenLower,abdomenUpper,chestLower,neckLower,head",
        "Collar,ShldrBend,ForearmBend,Hand,ThighBend,Shin,Foot,Toe", "{side}{bone}", "lr", "{finger}{joint}",
        "Thumb,Index,Mid,Ring,Pinky", pieces=True, necks=2, palms=True,
        extra={
            "neck2": "neckUpper", "upper_arm_piece": "ShldrTwist", "forearm_piece": "ForearmTwist",
            "thigh_piece": "ThighTwist", "shin_piece": "ShinTwist", "palm": "Carpal{finger}",
        },
    ),
    "Character Creator": _family(
        "Hip,Waist,Spine01,Spine02,NeckTwist01,Head", "Clavicle,Upperarm,Forearm,Hand,Thigh,Calf,Foot,ToeBase",
        "{side}_{bone}", _LETTERS, "{finger}{joint}", "Thumb,Index,Mid,Ring,Pinky", prefix="CC_Base_", root=True,
        twists=True, necks=2,
        extra={
            "root": "BoneRoot", "neck2": "NeckTwist02", "upper_arm_twist": "UpperarmTwist01",
            "forearm_twist": "ForearmTwist01", "thigh_twist": "ThighTwist01", "shin_twist": "CalfTwist01",
        },
    ),
    "MakeHuman": _family(
        "root,spine03,spine02,spine01,neck01,head",
        "clavicle,upperarm01,lowerarm01,wrist,upperleg01,lowerleg01,foot,toe1-1",
        "{bone}.{side}", _LETTERS, "finger{finger}-{joint}", "1,2,3,4,5", pieces=True, palms=True, pose="A",
        extra={
            "upper_arm_piece": "upperarm02", "forearm_piece": "lowerarm02", "thigh_piece": "upperleg02",
            "shin_piece": "lowerleg02", "palm": "metacarpal{finger}",
        },
    ),
    "SMPL": _family(
        "pelvis,spine1,spine2,spine3,neck,head", "collar,shoulder,elbow,wrist,hip,knee,ankle,foot", "{side}_{bone}",
        ("left", "right"), "{finger}{joint}", _ENGLISH.lower(),
    ),
    "SMPL for Unity": _family(
        "Pelvis,Spine1,Spine2,Spine3,Neck,Head", "Collar,Shoulder,Elbow,Wrist,Hip,Knee,Ankle,Foot", "{side}_{bone}",
        _LETTERS, "{finger}{joint}", _ENGLISH.lower(), "012", "m_avg_",
    ),
}  # fmt: skip
