namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>
/// A transcript may leave out the login and the set-up of data connections, and one that comes from a log often does.
/// This gives a mock the turns to play when a client sends those commands all the same.
/// </summary>
internal sealed class MockGaps(List<Turn> session)
{
    private static readonly Transcript Login = Parse(
        """
        > USER {user}
        < 331 Send any password.
        > PASS {password}
        < 230 Logged in.
        """
    );

    /// <summary>What clients send between the login and their work.</summary>
    private static readonly Transcript Opening = Parse(
        """
        > SYST
        < 215 UNIX Type: L8
        > FEAT
        < 502 The transcript lists no features.
        > OPTS {*}
        < 200 Accepted.
        > CLNT {*}
        < 200 Accepted.
        > STRU {*}
        < 200 Accepted.
        > TYPE {*}
        < 200 Accepted.
        > PWD
        < 257 "/" is the current directory.
        """
    );

    private static readonly Transcript DataSetUp = Parse(
        """
        > PASV
        < 227 Entering Passive Mode ({h1,h2,h3,h4},{p1,p2})
        > EPSV
        < 229 Entering Extended Passive Mode (|||{port}|)
        > PORT {*}
        < 200 Accepted.
        > EPRT {*}
        < 200 Accepted.
        > TYPE {*}
        < 200 Accepted.
        """
    );

    private readonly bool _lacksLogin = !session.Exists(turn => turn.Verb is "USER" or "PASS");
    private bool _hasHeardUser;

    /// <summary>The turn that answers a command which came in place of the session's turn at this index, or null.</summary>
    public Turn? TurnFor(string verb, int index)
    {
        if (_lacksLogin && index == 1)
        {
            _hasHeardUser |= verb == "USER";
            var turn = _hasHeardUser ? Find(Login, verb) ?? Find(Opening, verb) : null;
            // Some clients ask for the features before they log in.
            if (turn is not null || verb == "FEAT")
                return turn ?? Find(Opening, verb);
        }

        return LacksDataSetUp(index) ? Find(DataSetUp, verb) : null;
    }

    private static Transcript Parse(string lines) =>
        TranscriptParser.Parse(("gaps", $"{Transcript.Magic} {Transcript.Version}\n{lines}"));

    private static Turn? Find(Transcript turns, string verb) => turns.Turns.Skip(1).FirstOrDefault(turn => turn.Verb == verb);

    private static bool ConcernsData(Turn turn) => Transcript.IsTransfer(turn.Verb) || Transcript.SetsUpData(turn.Verb);

    /// <summary>A transfer is still to come, and nothing in the transcript sets up its data connection.</summary>
    private bool LacksDataSetUp(int index) =>
        Transcript.IsTransfer(session.Skip(index).FirstOrDefault(ConcernsData)?.Verb ?? "")
        && !Transcript.SetsUpData(session[..index].FindLast(ConcernsData)?.Verb ?? "");
}
