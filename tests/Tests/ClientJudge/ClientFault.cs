namespace Conformance.Tests.ClientJudge;

/// <summary>What a <see cref="SmallClient"/> can get wrong.</summary>
internal enum ClientFault
{
    None,

    // Reading replies.
    TakesEachReadForALine,
    DropsTheRestOfARead,
    KnowsNoMultiLine,
    EndsMultiLineWithTheRead,
    EndsMultiLineAtAnyCode,
    EndsMultiLineAtItsDigits,
    TrimsInnerLines,
    NeedsCodeOnEveryLine,
    LimitsLines,
    LimitsLineLength,
    NeedsAsciiReplies,
    NeedsReplyText,
    SearchesTextForErrors,
    CrashesOnPercentSigns,
    SpinsAtEndOfStream,
    HasNoTimeout,
    HasShortTimeout,

    // Codes and texts.
    Needs150,
    Needs226,
    Needs200ForType,
    Needs230,
    Needs250ForCwd,
    NeedsSizeInBrackets,
    ChokesOnSizeIn150,
    ParsesPwdStrictly,
    NeedsUnix,
    NeedsKnownFeatures,
    ParsesMdtmStrictly,

    // The login.
    SpeaksFirst,
    TakesAnyGreeting,
    AlwaysSendsPassword,
    SendsSystBeforePassword,
    KeepsLoginEncoded,
    PassesLineEndsInLogin,
    NeedsGoodbye,
    SendsNoQuit,

    // Small servers.
    NeedsEpsv,
    NeedsFeat,
    NeedsSize,
    NeedsMdtm,
    NeedsMlst,
    NeedsMlsd,
    NeedsRest,
    NeedsSyst,
    NeedsPwd,
    FallsBackOnlyAfter500,
    IgnoresRefusedType,
    IgnoresRefusedCwd,

    // Data connections.
    NeedsBracketsInPasv,
    NeedsPasvAtLineEnd,
    ReadsPasvFromLastLine,
    ReadsPasvFromFirstLine,
    HangsOnUselessPasv,
    NeedsUsualEpsv,
    FollowsPasvAddress,
    ConnectsAfterReply,
    ListensAfterReply,
    NeedsEprt,
    AcceptsBeforeReply,
    DropsFinishedConnection,
    StopsAtFinalReply,
    DiscardsEarlyData,

    // Data.
    ForgetsBinary,
    StopsAtShortRead,
    StopsAtSize,
    StopsAtSizeIn150,
    TakesAnySize,
    DropsLastByte,
    FailsOnEmptyFile,
    LooksForRepliesInData,
    LosesEndOfLargeFiles,
    AppendsUploads,
    KeepsTailOfOldFile,

    // Failures.
    AlwaysSucceeds,
    IgnoresFinalReply,
    TakesResetForEnd,
    TakesHangUpForSuccess,
    EmptiesLocalFileFirst,
    StoresBeforeOpening,

    // Resuming.
    ResumesWithoutRest,
    IgnoresRefusedRest,
    SendsRestEarly,
    ResumesInAscii,
    CallsLongerFileComplete,
    MishandlesEmptyRanges,

    // Names and listings.
    KeepsNamesEncoded,
    MakesNamesAscii,
    LimitsNames,
    DropsDirectories,
    ExpandsWildcards,
    PassesLineEndsInNames,
    EndsCommandsWithLineFeed,
    ShowsOnlyFirstListed,
    SplitsListedNames,
    NeedsUnixListing,
    NeedsUsualFacts,
    FetchesOnlyFirstListed,
    TrustsListedNames,

    // TLS.
    TrustsAnyCertificate,
    GoesOnWithoutTls,
    GoesOnWithoutProt,
    SendsNoProt,
    SendsNoPbsz,
    SkipsTlsIfLoggedIn,
    SendsNoCloseNotify,
    SkipsDataHandshake,
    SkipsActiveHandshake,
    NeedsNoCloseNotify,
    ResumesNoSession,
}

/// <summary>Ways in which correct clients differ.</summary>
[Flags]
internal enum Habits
{
    None = 0,
    OnlyPasv = 1,
    OnlyActive = 2,
    FullPaths = 4,
    NoQuestions = 8,
    LowerCase = 16,
    TriesTwice = 32,
    NamesFileItself = 64,
    WritesToOutput = 128,
    AlwaysTls = 256,
}
