using System.Security.Authentication;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.FtpClients.Diagnosing;
using Conformance.Harness.FtpClients.Serving;
using Reqnroll;

namespace Conformance.Harness.FtpClients.Steps;

/// <summary>How the server that a client meets differs from an ordinary one.</summary>
[Binding]
[Protocol(ClientWorld.Protocol)]
internal sealed class ClientServerSteps(ClientWorld world)
{
    private const string Moment = $"([A-Z]{{3,4}}|{ServerPlan.Greeting}|{ServerPlan.Start}|{ServerPlan.End})";
    private const string Verbs = "([A-Z]{3,4}(?:(?:,| and| or) [A-Z]{3,4})*)";

    // These are all the verbs that a client has been seen to ask for, and that a scenario may take away.
    private static readonly string[] Optional =
        ["EPSV", "PASV", "EPRT", "PORT", "FEAT", "OPTS", "SYST", "PWD", "CWD", "SIZE", "MDTM", "MLST", "MLSD", "REST", "AUTH", "ALLO"];

    private ServerPlan Plan => world.Plan;

    [Given($"^the server greets with {StepPatterns.Quoted}$")]
    public void Greet(string reply) => Answer(ServerPlan.Greeting, reply);

    [Given($"^the server (starts|refuses|ends) the transfer with {StepPatterns.Quoted}$")]
    public void AnswerTransfer(string how, string reply) => Answer(how == "ends" ? ServerPlan.End : ServerPlan.Start, reply);

    [Given($"^the server answers ([A-Z]{{3,4}}) with {StepPatterns.Quoted}$")]
    public void Answer(string moment, string reply)
    {
        if (moment is "RETR" or "STOR" or "APPE" or "LIST" or "NLST" or "MLSD")
            throw new FeatureException($"for {moment}, say that the server starts, refuses or ends the transfer with a reply");
        Plan.Replies[moment] = WireText.Unescape(reply);
        world.NoteAt(moment, Oddities.OfReply(moment, Plan.Replies[moment]));
        if (reply.Contains("{other address}", StringComparison.Ordinal) || reply.Contains("0,0,0,0,", StringComparison.Ordinal))
            world.NoteAt(moment, "other address");
    }

    [Given("^the client need not send ([A-Z]{3,4})$")]
    public void Excuse(string verb) => world.Excuse(verb);

    [Given($"^the server waits {StepPatterns.Duration} at {Moment}$")]
    public void Wait(int count, string unit, string moment)
    {
        Plan.Delays[moment] = StepPatterns.Span(count, unit);
        world.NoteAt(moment, Plan.Delays[moment] < TimeSpan.FromSeconds(1) ? [] : ["delay"]);
    }

    [Given($"^the server hangs up (at|after) {Moment}$")]
    public void HangUp(string when, string moment)
    {
        (when == "at" ? Plan.HangUps : Plan.LastWords).Add(moment);
        world.NoteAt(moment, Oddities.HangUp, $"refusal at {moment}");
    }

    [Given($"^the server (does not know|knows only) {Verbs}$")]
    public void Limit(string how, string list)
    {
        var verbs = list.Split([", ", " and ", " or "], StringSplitOptions.None);
        if (how == "knows only" && world.Route.Security != Security.None && !verbs.Contains("AUTH"))
            throw new SkipException("the client insists on TLS, which such a server lacks");
        var knew = Plan.Knows;
        Plan.Knows = verb => knew(verb) && verbs.Contains(verb) == (how == "knows only");
        foreach (var verb in Optional.Where(verb => !Plan.Knows(verb)))
            world.NoteIfReached($"no {verb}", $"refusal at {verb}");
    }

    [Given($"^the server answers unknown commands with {StepPatterns.Quoted}$")]
    public void AnswerUnknown(string reply) => Plan.UnknownReply = WireText.Unescape(reply);

    [Given("^the server sends every reply (one byte at a time|cut between CR and LF|cut after its code|on several lines)$")]
    public void Style(string how)
    {
        Plan.Style = how switch
        {
            "one byte at a time" => ReplyStyle.ByteByByte,
            "cut between CR and LF" => ReplyStyle.CutInLineEnd,
            "cut after its code" => ReplyStyle.CutAfterCode,
            _ => ReplyStyle.MultiLine,
        };
        world.Note(Plan.Style == ReplyStyle.MultiLine ? Oddities.MultiLine : Oddities.Split);
    }

    [Given(
        "^the server (waits for the data connection before its first reply|sends the data before its first reply"
            + "|sends its final reply before the data|sends the data and then both replies at once)$"
    )]
    public void Order(string how)
    {
        Plan.Order = how.Split(' ') switch
        {
            ["waits", ..] => TransferOrder.ConnectionFirst,
            [.., "reply"] => TransferOrder.DataFirst,
            [.., "data"] => TransferOrder.FinalFirst,
            _ => TransferOrder.RepliesTogether,
        };
        if (Plan.Order != TransferOrder.ConnectionFirst && world.Route.Security != Security.None)
            throw new SkipException("with TLS, the data cannot start before the first reply");
        if (Plan.Order == TransferOrder.ConnectionFirst)
            world.Note("connection first");
        else
            world.NoteAt(ServerPlan.Start, Plan.Order == TransferOrder.RepliesTogether ? "several replies" : $"{Plan.Order}");
    }

    [Given(@"^the server (closes|resets) the data connection after (\d{1,7}) bytes$")]
    public void Cut(string how, int count)
    {
        Plan.Cut = new Cut(count, IsReset: how == "resets");
        world.NoteAt(ServerPlan.Start, "cut");
        world.NoteIfReached(ServerPlan.Aborted, Oddities.FinalRefusal);
    }

    [Given(@"^the server moves the data in pieces of ([1-9]\d{0,5}) bytes?, (\d{1,4}) ms apart$")]
    public void Pace(int size, int pause)
    {
        Plan.Pace = (size, TimeSpan.FromMilliseconds(pause));
        world.NoteAt(ServerPlan.Start, "slow data");
    }

    [Given("^the server has only active mode$")]
    public async Task BeActiveAsync()
    {
        if (!await world.Abilities.IsActiveAsync())
            throw new SkipException("the client does not use active mode, even if the server has no other", SkipReason.Unsupported);
        Limit("does not know", "PASV and EPSV");
        world.Note("active");
    }

    [Given("^the server connects as soon as it hears the client's port$")]
    public void ConnectEarly()
    {
        Plan.ConnectsAtPort = true;
        world.Note("early connection");
    }

    [Given("^another host listens on the passive port$")]
    public void ListenElsewhere()
    {
        var venue = world.Stage.Venue;
        try
        {
            venue.OtherNetwork.Listen(new System.Net.IPEndPoint(venue.OtherAddress, 0)).Dispose();
        }
        catch (IOException)
        {
            throw new SkipException($"this machine has no address {venue.OtherAddress}");
        }

        Plan.ListensElsewhere = true;
    }

    [Given($"^(LIST|NLST|MLSD) brings {StepPatterns.Quoted}$")]
    public void List(string verb, string text)
    {
        Plan.Listings[verb] = WireText.Unescape(text);
        world.NoteAt(verb, $"other data for {verb}");
    }

    [Given("^every listing is empty$")]
    public void ListNothing()
    {
        foreach (var verb in (string[])["LIST", "NLST", "MLSD"])
            Plan.Listings[verb] = "";
        world.Note("empty file");
    }

    [Given($"^the server also lists the name {StepPatterns.Quoted}$")]
    public void ListName(string name)
    {
        Plan.ListedNames.Add(WireText.Unescape(name));
        world.Note("hostile name");
    }

    [Given($"^the account is {StepPatterns.Quoted} with the password {StepPatterns.Quoted}$")]
    public void Account(string user, string password)
    {
        Plan.User = WireText.Unescape(user);
        Plan.Password = WireText.Unescape(password);
        world.Note(Oddities.OfName(Plan.User + Plan.Password).Select(oddity => $"login: {oddity}"));
    }

    [Given("^the client (uses|insists on) (explicit|implicit) TLS$")]
    public async Task UseTlsAsync(string how, string kind)
    {
        var abilities = world.Abilities;
        var route = await abilities.RouteAsync(kind == "explicit" ? Security.Explicit : Security.Implicit);
        var otherKind = kind == "explicit" ? Security.Implicit : Security.Explicit;
        var hasOtherKind = route is null && await abilities.RouteAsync(otherKind) is not null;
        var lack = kind == "explicit"
            ? "the client uses only implicit TLS; if it can do more, give --tls-get"
            : "the client uses only explicit TLS";
        world.Route = route ?? throw new SkipException(hasOtherKind ? lack : abilities.WhyNoTls, SkipReason.Unsupported);
        if (how == "insists on" && route is { Scheme: "ftp", UsesTlsCommand: false } && route != abilities.Usual)
            throw new SkipException("the client uses TLS only where it is offered; give --tls-get with a command that insists on it");
        world.Note(route == abilities.Usual ? [] : ["TLS"]);
        if (kind == "implicit" && route != abilities.Usual)
            world.Note("implicit");
    }

    [Given("^the server's certificate is (signed by itself|expired|for another host)$")]
    public void Certify(string how)
    {
        Plan.Certificate = how switch
        {
            "expired" => CertificateKind.Expired,
            "for another host" => CertificateKind.ForAnotherHost,
            _ => CertificateKind.SelfSigned,
        };
        world.Note("bad certificate");
    }

    [Given(@"^the server has only TLS 1\.(2|3)$")]
    public void LimitTls(int minor)
    {
#pragma warning disable CA5398 // The version is what the scenario is about.
        Plan.TlsVersions = minor == 2 ? SslProtocols.Tls12 : SslProtocols.Tls13;
#pragma warning restore CA5398
        world.Note($"TLS 1.{minor}");
    }

    [Given("^the server demands that data connections resume the TLS session$")]
    public void DemandResumption()
    {
        Plan.DemandsResumption = true;
        world.Note("resumption");
    }

    [Given("^the server sends no close_notify on data connections$")]
    public void OmitCloseNotify()
    {
        Plan.OmitsCloseNotify = true;
        world.NoteAt(ServerPlan.Start, "no close_notify");
    }
}
