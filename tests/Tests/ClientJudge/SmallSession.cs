using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Stack.Sockets;
using static Conformance.Tests.ClientJudge.ClientFault;
using static Conformance.Tests.ClientJudge.SmallControl;

namespace Conformance.Tests.ClientJudge;

/// <summary>One session of a <see cref="SmallClient"/>. This part connects and logs in.</summary>
internal sealed partial class SmallSession(
    INetwork network,
    TimeProvider clock,
    ClientFault fault,
    Habits habits,
    Request request,
    CancellationToken stop
) : IDisposable
{
    private readonly List<IDisposable> _open = [];
    private Connection _connection = null!;
    private SmallControl _control = null!;
    private bool _protectsData;

    public List<byte> Output { get; } = [];

    public async Task RunAsync()
    {
        var (user, password) = (request.Login.UserName, request.Login.Password);
        Require(fault == PassesLineEndsInNames || !request.Path.AsSpan().ContainsAny('\r', '\n'), "the name has a line end");
        Require(fault == PassesLineEndsInLogin || !(user + password).AsSpan().ContainsAny('\r', '\n'), "the login has a line end");
        PrepareLocalFile();
        var greeting = await ConnectAsync();
        var isExplicit = request.Scheme == "ftpes" || (request.Scheme == "ftp" && habits.HasFlag(Habits.AlwaysTls));
        if (isExplicit && !(greeting.Code == 230 && fault == SkipsTlsIfLoggedIn))
            await StartTlsAsync();
        if (fault == KeepsLoginEncoded)
            (user, password) = (Uri.EscapeDataString(user), Uri.EscapeDataString(password));
        await LogInAsync(user, password);
        if (!habits.HasFlag(Habits.NoQuestions))
            await AskAboutServerAsync();
        await RunErrandAsync();
        if (fault == NeedsGoodbye)
            await AskAsync("QUIT");
        else if (fault != SendsNoQuit)
            await SendAsync("QUIT");
    }

    public void Dispose() => _open.ForEach(thing => thing.Dispose());

    private T Keep<T>(T thing)
        where T : IDisposable
    {
        _open.Add(thing);
        return thing;
    }

    private Task SendAsync(string verb, string? argument = null)
    {
        var word = habits.HasFlag(Habits.LowerCase) ? verb.ToLowerInvariant() : verb;
        return _control.SendAsync(argument is null ? word : $"{word} {argument}");
    }

    private async Task<SmallReply> AskAsync(string verb, string? argument = null)
    {
        await SendAsync(verb, argument);
        return await _control.ReadAsync();
    }

    /// <summary>Asks for something that only a client with a certain fault cannot do without.</summary>
    private async Task<SmallReply> TryAsync(ClientFault needsIt, string verb, string? argument = null)
    {
        var reply = await AskAsync(verb, argument);
        Require(reply.IsPositive || (fault != needsIt && (fault != FallsBackOnlyAfter500 || reply.Code is 500 or 550)), $"{verb} failed");
        return reply;
    }

    private async Task<SmallReply> ConnectAsync()
    {
        _connection = Keep(await network.ConnectAsync(request.Server, null, stop));
        _control = new SmallControl(_connection, fault, clock, stop);
        _protectsData = request.Scheme == "ftps";
        if (_protectsData)
            _control.Stream = await SecureAsync(_connection);
        if (fault == SpeaksFirst)
            await SendAsync("NOOP");
        var greeting = await _control.ReadAsync();
        while (greeting.Code < 200 && fault != TakesAnyGreeting)
            greeting = await _control.ReadAsync();
        Require(greeting.IsPositive, "the server turns us away");
        if (fault == SpeaksFirst)
            await _control.ReadAsync();
        return greeting;
    }

    private async Task StartTlsAsync()
    {
        if ((await AskAsync("AUTH", "TLS")).Code != 234)
        {
            Require(fault == GoesOnWithoutTls, "the server has no TLS");
            return;
        }

        _control.Stream = await SecureAsync(_connection);
        if (fault != SendsNoPbsz)
            await AskAsync("PBSZ", "0");
        _protectsData = fault != SendsNoProt && (await AskAsync("PROT", "P")).IsPositive;
        Require(_protectsData || fault is SendsNoProt or GoesOnWithoutProt, "the server will not protect the data");
    }

    private async Task<SslStream> SecureAsync(Stream stream)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
            VerificationTime = clock.GetUtcNow().UtcDateTime,
            VerificationTimeIgnored = false,
        };
        policy.CustomTrustStore.ImportFromPem(Encoding.ASCII.GetString(request.Place.Read(Workplace.Authority)!));
        var tls = Keep(new SslStream(stream, leaveInnerStreamOpen: true));
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = $"{request.Server.Address}",
            CertificateChainPolicy = policy,
            RemoteCertificateValidationCallback = (_, _, _, errors) => errors == SslPolicyErrors.None || fault == TrustsAnyCertificate,
            // The cache of sessions is shared with other tests.
            AllowTlsResume = false,
        };
        await tls.AuthenticateAsClientAsync(options, stop);
        return tls;
    }

    private async Task LogInAsync(string user, string password)
    {
        var reply = await AskAsync("USER", user);
        if (fault == SendsSystBeforePassword)
            await AskAsync("SYST");
        if (reply.Code / 100 == 3 || fault == AlwaysSendsPassword)
            reply = await AskAsync("PASS", password);
        Require(fault == Needs230 ? reply.Code == 230 : reply.Code / 100 == 2, "the login failed");
    }

    private async Task AskAboutServerAsync()
    {
        var system = await TryAsync(NeedsSyst, "SYST");
        Require(fault != NeedsUnix || !system.IsPositive || system.Text.Contains("UNIX", StringComparison.Ordinal), "unknown system");
        var features = await TryAsync(NeedsFeat, "FEAT");
        Require(fault != NeedsKnownFeatures || !features.IsPositive || features.Lines.Contains(" UTF8"), "unknown features");
        var directory = await TryAsync(NeedsPwd, "PWD");
        Require(fault != ParsesPwdStrictly || !directory.IsPositive || directory.Text.Contains("\" ", StringComparison.Ordinal), "bad PWD");
    }
}
