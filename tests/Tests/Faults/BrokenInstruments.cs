using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Servers in which a command is broken that scenarios also use to find other things out.</summary>
internal static class BrokenInstruments
{
    public static Action<Testbed> NoNoop => Without("NOOP");

    public static Action<Testbed> NoNlst => Without("NLST");

    public static Action<Testbed> EmptyListings => On("LIST NLST MLSD", call => ListingCommands.SendAsync(call.Session, []));

    public static Action<Testbed> AnyParameter =>
        After("TYPE MODE STRU", (_, reply) => reply.Code >= 400 ? new Reply(200, "So be it.") : reply);

    public static Action<Testbed> SizeIsZero => After("SIZE", (_, reply) => reply.Code == 213 ? reply with { Text = "0" } : reply);

    public static Fault[] List =>
    [
        new("NOOP is missing", Status.Fail, "ftp.noop", NoNoop),
        new("NOOP is not answered", Status.Fail, "ftp.noop", After("NOOP", (_, _) => Silence)),
        new("NLST is missing", Status.Fail, "ftp.minimum.nlst", NoNlst),
        new("LIST is missing", Status.Fail, "ftp.minimum.list", Without("LIST")),
        new("LIST is not answered", Status.Fail, "ftp.list.works", On("LIST", _ => Task.FromResult(Silence))),
        new("LIST is empty", Status.Fail, "ftp.list.current", On("LIST", call => ListingCommands.SendAsync(call.Session, []))),
        new("NLST is empty", Status.Fail, "ftp.nlst.current", On("NLST", call => ListingCommands.SendAsync(call.Session, []))),
        new("MLSD is empty", Status.Fail, "ftp.mlsd.form", On("MLSD", call => ListingCommands.SendAsync(call.Session, []))),
        new("all listings are empty", Status.Fail, "ftp.list.current", EmptyListings),
        new("all listings drop the first letter of each name", Status.Fail, "ftp.list.current", DropFirstLetters()),
        new("SIZE is always 0", Status.Fail, "ftp.size.file", SizeIsZero),
        new("SIZE is not answered", Status.Fail, "ftp.size.file", After("SIZE", (_, _) => Silence)),
        new("SIZE has a size for a missing file", Status.Fail, "ftp.size.missing", Missing("SIZE", new Reply(213, "0"))),
        new("CWD does nothing", Status.Fail, "ftp.cwd.enters", Answer("CWD XCWD", 250)),
        new("CWD accepts a missing name", Status.Fail, "ftp.cwd.missing", Missing("CWD", new Reply(250, "Fine."))),
        new("PWD always names the root", Status.Fail, "ftp.cwd.enters", Answer("PWD XPWD", 257, "\"/\"")),
        new("PWD is missing", Status.Warn, "ftp.minimum.pwd", Without("PWD")),
        new(
            "DELE does nothing",
            Status.Fail,
            "ftp.dele.file",
            AnswerIf("DELE", call => call.Files.Find(call.Path) is { IsDirectory: false }, 250)
        ),
        new("a missing file is answered 500", Status.Warn, "ftp.retr.missing", CodeForMissing(500)),
        new("a missing file is answered 551", Status.Warn, "ftp.retr.missing", CodeForMissing(551)),
        new("a missing file is sent as an empty one", Status.Fail, "ftp.retr.missing", On("RETR", SendNothingIfMissing)),
        new("a session's second upload is stored empty", Status.Fail, "ftp.second.upload", EmptiesUpload(2)),
        new("a session's second download is empty", Status.Fail, "ftp.second.download", EmptiesSecondDownload()),
        new("a session can do one transfer only", Status.Fail, "ftp.second.upload", OneTransferOnly()),
        new("TYPE, MODE and STRU accept anything", Status.Fail, "ftp.parameter.unknown.type", AnyParameter),
        new(
            "every upload has a wrong first byte",
            Status.Fail,
            "ftp.stor.new",
            ReceivesData(text => text.Length > 0 ? $"?{text[1..]}" : text)
        ),
        new("PASV names a port where nothing listens", Status.Fail, "ftp.pasv.reply", Says(@"^(227 .*),\d+,\d+\)", "$1,0,99)")),
        new("every refusal ends the session", Status.Warn, "ftp.unknown.survives", HangsUpAfterRefusals()),
    ];

    public static Action<Testbed> CodeForMissing(int code) =>
        Missing("RETR DELE RNFR SIZE MDTM CWD RMD MLST", new Reply(code, "No such file."));

    /// <summary>Stores the given upload of each session, and all later ones, as empty files.</summary>
    public static Action<Testbed> EmptiesUpload(int number)
    {
        var uploads = new Dictionary<FtpSession, int>();
        return After("STOR", (call, reply) =>
        {
            if (reply.Code != 226 || (uploads[call.Session] = uploads.GetValueOrDefault(call.Session) + 1) < number)
                return reply;
            using var file = call.Files.OpenWrite(call.Path);
            file.SetLength(0);
            return reply;
        });
    }

    private static Action<Testbed> Missing(string verbs, Reply answer) =>
        After(verbs, (call, reply) => reply.Code == 550 && call.Files.Find(call.Path) is null ? answer : reply);

    private static Task<Reply> SendNothingIfMissing(Call call) =>
        call.Files.Find(call.Path) is null ? ListingCommands.SendAsync(call.Session, []) : call.Real();

    private static Action<Testbed> DropFirstLetters() =>
        On("LIST NLST MLSD", call =>
        {
            if (call.Files.Find(call.Path) is not { IsDirectory: true })
                return call.Real();
            var names = call.Files.List(call.Path).Select(entry => entry.Name[1..]);
            return ListingCommands.SendAsync(call.Session, [.. names]);
        });

    private static Action<Testbed> EmptiesSecondDownload()
    {
        var used = new HashSet<FtpSession>();
        return On("RETR", call =>
            call.Files.Find(call.Path) is { IsDirectory: false } && !used.Add(call.Session)
                ? ListingCommands.SendAsync(call.Session, [])
                : call.Real()
        );
    }

    private static Action<Testbed> OneTransferOnly()
    {
        var used = new HashSet<FtpSession>();
        return AnswerIf("STOR APPE STOU RETR LIST NLST MLSD", call => !used.Add(call.Session), 451);
    }

    private static Action<Testbed> HangsUpAfterRefusals() =>
        All(
            Hears("^XQZW", "SMNT XQZW"),
            Answer("SMNT", 500),
            After("*", (call, reply) => reply.Code is >= 500 and < 600 ? call.Session.Farewell(reply.Code, reply.Text) : reply)
        );
}
