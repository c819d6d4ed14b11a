using System.Xml.Linq;
using Conformance.Harness.Reports;

namespace Conformance.Tests.Reports;

internal sealed class JUnitReportTests
{
    // These are the attributes that junit-10.xsd of Jenkins' xUnit plug-in allows on the elements that we write.
    private static readonly Dictionary<string, string> Allowed = new()
    {
        ["testsuites"] = "name time tests failures errors",
        ["testsuite"] = "name tests failures errors group time skipped timestamp hostname id package file log url",
        ["testcase"] = "name time classname group",
        ["failure"] = "type message",
        ["error"] = "type message",
        ["skipped"] = "type message",
        ["system-out"] = "",
    };

    [Test]
    public void ItHasNoAttributeThatJenkinsRejects()
    {
        var elements = XDocument.Parse(JUnitReport.Render(MadeUpRun.Saying("x"))).Descendants().ToList();

        Assert.That(elements.Select(element => element.Name.LocalName).Distinct(), Is.EquivalentTo(Allowed.Keys));
        foreach (var element in elements)
        {
            var names = element.Attributes().Select(attribute => attribute.Name.LocalName);
            Assert.That(names, Is.SubsetOf(Allowed[element.Name.LocalName].Split(' ')), element.Name.LocalName);
        }

        Assert.That(elements.Single(element => element.Name == "testsuite").Attribute("skipped")?.Value, Is.EqualTo("1"));
    }
}
