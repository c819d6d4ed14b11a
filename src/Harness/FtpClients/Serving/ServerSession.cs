using System.Globalization;
using Conformance.Stack.Files;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>One control connection of the server that clients are judged against. It shares no code with our ftpd.</summary>
internal sealed partial class ServerSession(
    ControlLine line,
    Venue venue,
    ServerPlan plan,
    Shelf shelf,
    Visit visit,
    CancellationToken stop
)
{
    private const string Done = "200 Done.";
    private const string NoFile = "550 No such file or directory.";

    private static readonly string[] BeforeLogin = ["USER", "PASS", "ACCT", "AUTH", "PBSZ", "PROT", "FEAT", "OPTS", "SYST", "NOOP", "QUIT"];
    private static readonly string[] Features = ["EPRT", "EPSV", "MDTM", "MLST type*;size*;modify*;", "REST STREAM", "SIZE"];

    private readonly ServerVoice _voice = new(line, venue, plan, visit);
    private string _directory = UnixPath.Root;
    private string? _user;
    private string? _renamed;
    private bool _isLoggedIn;
    private bool _isBinary;
    private bool _protectsData = plan.Security == Security.Implicit;

    public async Task RunAsync()
    {
        if (plan.Security == Security.Implicit)
            await line.StartTlsAsync();
        try
        {
            _isLoggedIn = await _voice.SayAsync(ServerPlan.Greeting, "220 Ready.") == 230;
            while (await line.ReadAsync() is { } command)
            {
                if (line.Tap is not null)
                    visit.See(Sight.ProtectedControl);
                else if (command.Verb == "PASS")
                    visit.See(Sight.ClearPassword);
                await ObeyAsync(command);
                if (command.Verb == "QUIT")
                    break;
            }

            await line.EndTlsAsync();
        }
        finally
        {
            _port?.Dispose();
        }
    }

    private async Task ObeyAsync(HeardCommand command)
    {
        var verb = command.Verb;
        if (!plan.Knows(verb))
        {
            visit.Reach($"no {verb}");
            await _voice.SayAsync("", plan.UnknownReply);
        }
        else if (!_isLoggedIn && !BeforeLogin.Contains(verb))
        {
            await _voice.SayAsync("", "530 Log in first.");
        }
        else if (_voice.Prevents(verb))
        {
            await _voice.SayAsync(verb, "");
        }
        else if (verb is "RETR" or "STOR" or "APPE" or "LIST" or "NLST" or "MLSD")
        {
            await TransferAsync(command);
        }
        else
        {
            await FollowAsync(command, await _voice.SayAsync(verb, Perform(command)));
        }
    }

    /// <summary>What follows from the code that was really sent, which may be the plan's.</summary>
    private async Task FollowAsync(HeardCommand command, int code)
    {
        if (command.Verb is "USER" or "PASS" or "ACCT")
            _isLoggedIn = code / 100 == 2;
        if (command.Verb == "AUTH" && code == 234)
            await line.StartTlsAsync();
    }

    /// <summary>Carries a command out, and returns the usual reply.</summary>
    private string Perform(HeardCommand command)
    {
        var argument = command.Argument;
        switch (command.Verb)
        {
            case "USER":
                _user = argument;
                return "331 Send the password.";
            case "PASS" when _isLoggedIn:
                return "202 No password is needed.";
            case "PASS":
                return _user == plan.User && argument == plan.Password ? "230 Logged in." : "530 Login incorrect.";
            case "ACCT":
                return _isLoggedIn ? "202 No account is needed." : "530 No such account.";
            case "SYST":
                return "215 UNIX Type: L8";
            case "FEAT":
                return $"211-Features:\r\n{string.Concat(OfferedFeatures().Select(feature => $" {feature}\r\n"))}211 End";
            case "TYPE":
                return SetType(command);
            case "MODE" or "STRU":
                return argument.ToUpperInvariant() is "S" or "F" ? Done : "504 Not implemented for that parameter.";
            case "OPTS" or "NOOP" or "ALLO":
                return Done;
            case "ABOR":
                return "226 No transfer is running.";
            case "QUIT":
                return "221 Goodbye.";
            case "AUTH" or "PBSZ" or "PROT":
                return Secure(command);
            case "PASV" or "EPSV" or "PORT" or "EPRT" or "REST":
                return Arrange(command);
            default:
                return PerformOnPath(command.Verb, UnixPath.Resolve(_directory, argument));
        }
    }

    private string PerformOnPath(string verb, string path)
    {
        var file = visit.IsTired ? null : shelf.Read(path);
        _voice.Size = file?.Length ?? 0;
        switch (verb)
        {
            case "PWD" or "XPWD":
                return $"257 \"{_directory.Replace("\"", "\"\"", StringComparison.Ordinal)}\" is the current directory.";
            case "CWD" or "XCWD" or "CDUP" when shelf.IsDirectory(path):
                _directory = verb == "CDUP" ? UnixPath.Resolve(_directory, "..") : path;
                return "250 Directory changed.";
            case "MKD":
                shelf.MakeDirectory(path);
                return $"257 \"{path}\" created.";
            case "SIZE" when file is not null:
                return $"213 {AsSent(file).Length}";
            case "MDTM" when file is not null:
                return $"213 {Shelf.Modified}";
            case "MLST" when file is not null || shelf.IsDirectory(path):
                return $"250-Facts:\r\n {shelf.Facts(path)} {path}\r\n250 End";
            case "DELE" when shelf.Files.TryRemove(path, out _):
                return "250 Deleted.";
            case "RNFR" when file is not null:
                _renamed = path;
                return "350 Send the new name.";
            case "RNTO" when _renamed is not null && shelf.Files.TryRemove(_renamed, out var content):
                shelf.Files[path] = content;
                return "250 Renamed.";
            case "CWD" or "XCWD" or "SIZE" or "MDTM" or "MLST" or "DELE" or "RNFR" or "RNTO":
                return NoFile;
            default:
                return plan.UnknownReply;
        }
    }

    private IEnumerable<string> OfferedFeatures()
    {
        string[] secure = plan.Security == Security.None ? [] : ["AUTH TLS", "PBSZ", "PROT"];
        return secure.Concat(Features).Where(feature => plan.Knows(feature.Split(' ')[0])).Append("UTF8");
    }

    private string SetType(HeardCommand command)
    {
        var type = command.Argument.ToUpperInvariant();
        if (type is not ("A" or "A N" or "I" or "L 8"))
            return type is ['A' or 'E' or 'L', ' ', ..] or "E" ? "504 Not implemented for that parameter." : Malformed(command);
        _isBinary = type[0] != 'A';
        return Done;
    }

    private string Secure(HeardCommand command)
    {
        var argument = command.Argument.ToUpperInvariant();
        if (plan.Security == Security.None)
            return plan.UnknownReply;
        if (command.Verb == "AUTH")
            return line.Tap is null && argument is "TLS" or "TLS-C" or "SSL" ? "234 Start TLS." : "504 No such mechanism.";
        if (line.Tap is null)
            return "503 Send AUTH first.";
        if (command.Verb == "PROT")
            _protectsData = argument == "P";
        return command.Verb == "PBSZ" || argument is "P" or "C" ? Done : "536 No such level.";
    }

    private string Malformed(HeardCommand command)
    {
        visit.See(Sight.MalformedArgument, $"{command}");
        return "501 That argument makes no sense.";
    }

    private static int? ParseOffset(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var offset) ? offset : null;
}
