using System.CommandLine;
using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform ftpd</summary>
internal sealed class FtpdCommand : Command
{
    private const int DefaultPort = 2121;

    private static readonly FtpServerOptions Defaults = new();

    private readonly Terminal _terminal;
    private readonly ServingOptions _serving = new(DefaultPort);
    private readonly Option<string?> _user = Flags.Text("--user", "NAME", "The one account. Without it, any login is accepted.");
    private readonly Option<string?> _password = Flags.Text(
        "--password",
        "PASSWORD",
        $"Its password. {ServerOptions.PasswordVariable} keeps it off the command line."
    );
    private readonly Option<bool> _public = Flags.Switch("--public", "Listen beyond loopback although any login is accepted.");
    private readonly Option<bool> _readOnly = Flags.Switch("--read-only", "Refuse every change.");
    private readonly Option<bool> _serverToServer = Flags.Switch(
        "--server-to-server",
        "Allow data connections with hosts other than the client."
    );
    private readonly Option<bool> _tls = Flags.Switch("--tls", "Offer AUTH TLS, with a throwaway certificate unless --cert is given.");
    private readonly Option<bool> _implicitTls = Flags.Switch("--implicit-tls", "Start TLS before the greeting, for ftps:// clients.");
    private readonly Option<string?> _certificate = Flags.Text("--cert", "FILE", "The certificate chain, in PEM. Implies --tls.");
    private readonly Option<string?> _key = Flags.Text("--key", "FILE", "The private key, in PEM, unless the --cert file holds it.");
    private readonly Option<int?> _maxConnections = Flags.Number(
        "--max-connections",
        $"Clients at once. [default: {Defaults.MaxConnections}]",
        1,
        1_000_000
    );
    private readonly Option<TimeSpan?> _idle = Flags.Seconds(
        "--idle-timeout",
        $"How long a client may be idle. [default: {Defaults.IdleTimeout.TotalSeconds}]",
        1
    );

    public FtpdCommand(Terminal terminal)
        : base("ftpd", "Serve a directory with our FTP server.")
    {
        _terminal = terminal;
        foreach (
            var option in (Option[])
                [
                    .. _serving.All,
                    _user,
                    _password,
                    _public,
                    _readOnly,
                    _serverToServer,
                    _tls,
                    _implicitTls,
                    _certificate,
                    _key,
                    _maxConnections,
                    _idle,
                ]
        )
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var root = _serving.Root(parsed);
        var (host, endPoint) = (ServingOptions.HostAt(root), _serving.EndPoint(parsed));
        var options = new FtpServerOptions
        {
            Account = Account(parsed),
            ReadOnly = parsed.GetValue(_readOnly),
            ServerToServer = parsed.GetValue(_serverToServer),
            Certificate = Certificate(parsed, endPoint.Address),
            ImplicitTls = parsed.GetValue(_implicitTls),
            MaxConnections = parsed.GetValue(_maxConnections) ?? Defaults.MaxConnections,
            IdleTimeout = parsed.GetValue(_idle) ?? Defaults.IdleTimeout,
            OnInternalError = error =>
                _terminal.Error.WriteLine(
                    $"conform: a session ended on an internal error: {WireText.Printable(error.GetBaseException().Message)}"
                ),
        };
        if (!IPAddress.IsLoopback(endPoint.Address) && options.Account is null && !parsed.GetValue(_public))
        {
            throw new InputException(
                $"on {endPoint.Address} anyone could log in; give --user and --password, or --public if that is meant"
            );
        }

        var listener = ServingOptions.Listen(host.Network, endPoint);
        var logins = options.Account is null ? "any login" : $"the user {options.Account.UserName}";
        await _terminal.Output.WriteLineAsync(
            WireText.Printable(
                $"Serving {Path.GetFullPath(root)} to {logins} at {(options.ImplicitTls ? "ftps" : "ftp")}://{listener.LocalEndPoint}/"
            )
        );
        await new FtpServer(host, options).ServeAsync(listener, cancellation);
        return 0;
    }

    private NetworkCredential? Account(ParseResult parsed) =>
        (parsed.GetValue(_user), parsed.GetValue(_password)) switch
        {
            (null, null) => null,
            (null, _) => throw new InputException("--password needs --user"),
            var (user, password) => (password ?? _terminal.Variable(ServerOptions.PasswordVariable)) is { Length: > 0 } secret
                ? new NetworkCredential(user, secret)
                : throw new InputException($"--user needs --password or {ServerOptions.PasswordVariable}"),
        };

    private SslStreamCertificateContext? Certificate(ParseResult parsed, IPAddress address)
    {
        if (parsed.GetValue(_certificate) is not { } file)
        {
            return parsed.GetValue(_key) is not null ? throw new InputException("--key needs --cert")
                : parsed.GetValue(_tls) || parsed.GetValue(_implicitTls) ? ServerTls.SelfSigned(DateTimeOffset.UtcNow, address)
                : null;
        }

        try
        {
            return ServerTls.FromPem(TextFile.Read(file), TextFile.Read(parsed.GetValue(_key) ?? file));
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException($"{file}: not a PEM certificate with a matching, unencrypted key");
        }
    }
}
