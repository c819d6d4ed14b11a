using System.CommandLine;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Cli;

/// <summary>The options that say how to treat somebody's FTP server.</summary>
internal sealed class ServerOptions(Terminal terminal)
{
    public const string PasswordVariable = "CONFORM_PASSWORD";
    public const string AccountVariable = "CONFORM_ACCOUNT";

    private readonly Option<TimeSpan?> _timeout = Flags.Seconds(
        "--timeout",
        "How long the server may be silent. [default: 10; 60 with --loss; 3 for tcp://]",
        0.01
    );
    private readonly Option<TimeSpan?> _pause = Flags.Seconds("--pause", "Rest before each scenario, for a small server.", 0);
    private readonly Option<long?> _maxFileSize = Flags.Parsed(
        "--max-file-size",
        "SIZE",
        "Skip what needs a larger file, such as 100K.",
        "a size such as 4096, 100K or 8M",
        ByteSize.Parse
    );
    private readonly Option<bool> _readOnly = Flags.Switch("--read-only", "Send no command that changes a file.");
    private readonly Option<string?> _account = Flags.Text(
        "--account",
        "NAME",
        $"The account for a server that asks for one with 332. {AccountVariable} keeps it off the command line."
    );

    public Option[] All => [.. Repeatable, _account];

    /// <summary>Those that hold no secret, so that a Rerun line may show them.</summary>
    public Option[] Repeatable => [_timeout, _pause, _maxFileSize, _readOnly];

    public FtpSite SiteFor(string url, ParseResult parsed)
    {
        var target = FtpUrl.Parse(url).WithCredentials(Variable(PasswordVariable), GivenAccount(parsed), new NetrcFile(terminal).LoginFor);
        var site = FtpSite.OnSockets(target);
        return site with
        {
            Timeout = parsed.GetValue(_timeout) ?? site.Timeout,
            Pause = parsed.GetValue(_pause) ?? site.Pause,
            MaxFileSize = parsed.GetValue(_maxFileSize) ?? site.MaxFileSize,
            ReadOnly = parsed.GetValue(_readOnly),
        };
    }

    public TimeSpan Timeout(ParseResult parsed) => parsed.GetValue(_timeout) ?? FtpSite.DefaultTimeout;

    public TcpSite Adjust(TcpSite site, ParseResult parsed) =>
        site with
        {
            Timeout = parsed.GetValue(_timeout) ?? site.Timeout,
            Pause = parsed.GetValue(_pause) ?? site.Pause,
        };

    /// <summary>A lossy link is silent through several retransmissions now and then, and that is not the server's fault.</summary>
    public FtpSite AllowForLoss(FtpSite site, ParseResult parsed) =>
        site with
        {
            Timeout = parsed.GetValue(_timeout) ?? TimeSpan.FromMinutes(1),
        };

    /// <summary>The start of a command that reaches the same server. A password from the URL and an account become placeholders.</summary>
    public string CommandFor(string verb, string url, FtpSite site, ParseResult parsed)
    {
        var password = FtpUrl.Parse(url).Password is null ? "" : $"{PasswordVariable}=... ";
        var account = GivenAccount(parsed) is null ? "" : $"{AccountVariable}=... ";
        return $"{password}{account}conform {verb} {Flags.Quote(site.Url.ToString())}";
    }

    private string? GivenAccount(ParseResult parsed) =>
        parsed.GetValue(_account) is { Length: > 0 } account ? account : Variable(AccountVariable);

    private string? Variable(string name) => terminal.Variable(name) is { Length: > 0 } value ? value : null;
}
