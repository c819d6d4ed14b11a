using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

/// <summary>The world of one FTP scenario: its clients, its place on the server, and what it last heard.</summary>
internal sealed partial class FtpWorld(ProbeContext context, FtpServerState server, Attempt attempt, Func<Task> survey) : IDisposable
{
    public const string Protocol = "ftp";

    private readonly Dictionary<int, ScenarioClient> _clients = new() { [1] = new(Opening.LoggedIn(context.Site)) };
    private Workspace? _workspace;
    private FtpProbe? _inspector;
    private FtpReply? _reply;
    private Content? _largest;
    private int _current = 1;
    private bool _hadTwoSessions;
    private bool _hasCompany;
    private bool _isInspectorSpent;

    public ProbeContext Context => context;

    public Attempt Attempt => attempt;

    public Calibration Calibration => server.Calibration;

    public Route Route { get; init; } = Route.Usual;

    /// <summary>The steps, by index, that have made or examined files in the scenario's own session.</summary>
    public SortedSet<int> SharingSteps { get; } = [];

    /// <summary>The scenario holds only for a server that turns strangers away.</summary>
    public bool AssumesPasswords { get; set; }

    public Placeholders Placeholders => field ??= new Placeholders(this, Scratch);

    public bool HadTwoSessions => _hadTwoSessions;

    public ScenarioClient Client => _clients[_current];

    public Workspace Workspace => _workspace ?? throw new FeatureException("no earlier step has talked to the server");

    public bool HasWorkspace => _workspace is not null;

    public FtpReply? PreviousReply { get; private set; }

    /// <summary>The transfer that the current client last started.</summary>
    public ProbeTransfer? Transfer
    {
        get => Client.Transfer;
        set => Client.Transfer = value;
    }

    /// <summary>Bytes uploaded so far, which bounds what a download can rightly bring.</summary>
    public long Uploaded { get; set; }

    public long DownloadLimit => ProbeTransfer.DefaultLimit + 2 * Uploaded;

    /// <summary>The last reply's code, unless a transfer's timing could have changed it.</summary>
    public string? Answer => _reply is null || Transfer?.Preliminary is not null ? null : $"{_reply.Code}";

    /// <summary>The steps that are left only look at the server's files.</summary>
    public bool OnlyInspectionsRemain => !attempt.IsSettingUp && attempt.RemainingSteps.All(IsInspection);

    private Scratch Scratch => server.Scratch;

    private IEnumerable<FtpProbe> OpenProbes => _clients.Values.Select(client => client.Probe).Append(_inspector).OfType<FtpProbe>();

    public void SwitchTo(int number)
    {
        _clients.TryAdd(number, new ScenarioClient(Opening.LoggedIn(context.Site) with { Label = $"{number}" }));
        _current = number;
    }

    public Task ReadyAsync() => survey();

    /// <summary>A world of its own on the same server, for asking a question that could disturb this one.</summary>
    public FtpWorld Aside(Opening opening)
    {
        var aside = new FtpWorld(context, server, attempt, survey) { _hasCompany = OpenProbes.Any(probe => !probe.Control.IsClosed) };
        aside.Client.Opening = opening;
        return aside;
    }

    /// <summary>The current client's session.</summary>
    public async Task<FtpProbe> ProbeAsync()
    {
        if (Client.Probe is null)
        {
            Client.Probe = await ProbeContext.AsSetUpAsync(() => context.AsRoutineAsync(() => OpenAsync(Client.Opening)));
            Client.IsInUse = false;
        }

        Client.Probe.ConnectsLate = Client.ConnectsLate;
        return Client.Probe;
    }

    /// <summary>The current client's session, for a command of the scenario's own.</summary>
    public async Task<FtpProbe> UseAsync()
    {
        var probe = await ProbeAsync();
        Client.IsInUse = true;
        return probe;
    }

    public async Task<FtpProbe> OpenAsync(Opening opening)
    {
        await survey();
        await CloseInspectorAsync();
        _workspace ??= Scratch.Lease();
        var isSecond = _hasCompany || OpenProbes.Any(probe => !probe.Control.IsClosed);
        _hadTwoSessions |= isSecond;
        var probe = await new SessionOpener(context).OpenAsync(opening with { IsSecond = isSecond });
        try
        {
            if (opening.LogIn)
                await Scratch.EnterAsync(probe, _workspace);
            probe.Workspace = _workspace;
            return probe;
        }
        catch
        {
            probe.Dispose();
            throw;
        }
    }

    /// <summary>Replaces the current client's session with one that has only been greeted.</summary>
    public async Task<FtpProbe> ConnectAsync()
    {
        await LeaveAsync();
        Client.Opening = Client.Opening with { LogIn = false };
        Client.Probe = await OpenAsync(Client.Opening);
        return await UseAsync();
    }

    /// <summary>After a login of the scenario's own, goes back to its directory.</summary>
    public async Task ReturnAsync(FtpProbe probe)
    {
        await new SessionOpener(context).GoHomeAsync(probe);
        await Scratch.EnterAsync(probe, Workspace);
        probe.IsPlain = false;
    }

    /// <summary>Ends the current client's session with QUIT.</summary>
    public Task LeaveAsync() => LeaveAsync(Client);

    /// <summary>
    /// A session whose state can be trusted, for making or examining files. It is the scenario's own while that is plain,
    /// since a small server has few connections to spare.
    /// </summary>
    public Task<FtpProbe> InspectorAsync() => InspectorAsync(changesDirectory: false);

    /// <inheritdoc cref="InspectorAsync()"/>
    /// <param name="changesDirectory">The work would disturb the scenario's own session, if that is still needed.</param>
    public async Task<FtpProbe> InspectorAsync(bool changesDirectory)
    {
        await survey();
        var mayShare = Route.LetsShare(attempt.StepIndex) && !Calibration.NeedsNewSessions;
        // Some servers end or spoil a session that they have refused something.
        if (context.History.Requests is [.., { WasRefused: true, Session: FtpProbe refusing }] && Calibration.SuffersFromRefusals)
            refusing.IsPlain = false;
        if (_isInspectorSpent || !mayShare)
            await CloseInspectorAsync();
        var isOwnPlain = Client is { Probe: null, Opening.LogIn: true } ? _inspector is null : Client.Probe is { IsIdle: true };
        if (mayShare && isOwnPlain && (!changesDirectory || OnlyInspectionsRemain) && Client is { ChoseType: false, ConnectsLate: false })
        {
            SharingSteps.Add(attempt.StepIndex);
            return await ProbeAsync();
        }

        if (_inspector is { IsPlain: true, Control.IsClosed: false })
        {
            SharingSteps.Add(attempt.StepIndex);
            return _inspector;
        }

        // While a history is being shrunk, the session that collects it has to stay.
        if (mayShare || Route.SharingSteps is null or [])
            await MakeRoomAsync();
        if (mayShare)
            SharingSteps.Add(attempt.StepIndex);
        var opening = Opening.LoggedIn(context.Site) with { Label = OpenProbes.Any() ? "0" : "" };
        _inspector = await context.AsRoutineAsync(() => OpenAsync(opening));
        _isInspectorSpent = !mayShare;
        return _inspector;
    }

    /// <summary>Closes the sessions that the scenario will not miss, so that a server with one seat has it free.</summary>
    public async Task MakeRoomAsync()
    {
        foreach (var client in _clients.Values.Where(client => !client.IsInUse || OnlyInspectionsRemain))
            await LeaveAsync(client);
        await CloseInspectorAsync();
    }

    /// <summary>Makes a reply "the reply". In a Given, a refusal fails the set-up.</summary>
    public void Heard(FtpReply reply)
    {
        PreviousReply = _reply;
        _reply = reply;
        if (attempt.IsSettingUp && reply.IsRefusal)
            throw Refused(reply);
    }

    /// <summary>The next reply that is pending, or else the last one heard.</summary>
    public async Task<FtpReply> ReplyAsync()
    {
        if (Transfer is { Final: not null } && Transfer.Interleaved.TryDequeue(out var early))
            Heard(early);
        else if (Client.Probe is { Control.Pending.Count: > 0 } probe && Transfer is not { Final: null })
            Heard(await probe.Control.ReadFinalAsync());
        return LastReply;
    }

    public FtpReply LastReply => _reply ?? throw new FeatureException("no earlier step has sent a command");

    /// <summary>What it means that a command that had to work did not. A full disk is nobody's fault.</summary>
    public Exception Refused(FtpReply reply)
    {
        var makesFile = Verbs.IsUpload(reply.Command.Verb) || reply.Command.Verb == "MKD";
        // 501 and 553 are about the name, whatever the text says.
        var isDiskFull =
            reply.Code is 452 or 552 || (reply is { IsRefusal: true, Code: not (501 or 553) } && DiskFull().IsMatch(reply.Text));
        if (!makesFile || !isDiskFull)
            return reply.Unexpected("success (2xx)");
        if (Uploaded > Content.Block)
            context.Knowledge.DiskLimit = Math.Min(context.Knowledge.DiskLimit, Uploaded - 1);
        var message = $"the server has no room for the file ({reply}); --max-file-size leaves such scenarios out";
        var takesNothing = Calibration.UploadFailure is not null && reply.Command.Verb == "STOR";
        return new SkipException(message, SkipReason.Unjudged) { MissingAbility = takesNothing ? Abilities.Upload : null };
    }

    /// <inheritdoc cref="Placeholders.Expand"/>
    public string Expand(string text) => Placeholders.Expand(text);

    public Content Describe(string description) => Content.Parse(description, Expand);

    /// <summary>Content that is about to be uploaded. Skips the scenario if the server should not be asked to hold it.</summary>
    public Content ForUpload(string description) => ForUpload(Describe(description));

    public Content ForUpload(Content content)
    {
        if (content.Length > context.Site.MaxFileSize)
            throw new SkipException($"needs a file of {content.Length} bytes, which is more than --max-file-size", SkipReason.LeftOut);
        Uploaded += content.Length;
        _largest = content.Length >= (_largest?.Length ?? 0) ? content : _largest;
        return Uploaded <= context.Knowledge.DiskLimit
            ? content
            : throw new SkipException($"needs {Uploaded} bytes, and the server has had no room for that many", SkipReason.Unjudged);
    }

    public void Dispose()
    {
        foreach (var probe in OpenProbes)
            probe.Dispose();
    }

    private static bool IsInspection(Step step) =>
        step.Kind == Reqnroll.Bindings.StepDefinitionType.Then && step.Text.StartsWith("the server has ", StringComparison.Ordinal);

    private async Task LeaveAsync(ScenarioClient client)
    {
        var probe = client.Probe;
        client.Probe = null;
        await QuitAsync(probe);
    }

    private async Task CloseInspectorAsync()
    {
        var inspector = _inspector;
        _inspector = null;
        await QuitAsync(inspector);
    }

    private Task<bool> QuitAsync(FtpProbe? probe) =>
        context.AsRoutineAsync(async () =>
        {
            await (probe?.QuitAsync() ?? Task.CompletedTask);
            return true;
        });

    [GeneratedRegex(
        @"no space\b(?! (characters? )?(in|allowed|permitted))|disk (is )?full|quota|insufficient storage|failure writing to local file",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex DiskFull();
}
