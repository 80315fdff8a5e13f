package io.lowtide.platform.libvirt;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import javax.xml.xpath.XPathNodes;
import org.w3c.dom.Node;
import org.w3c.dom.ls.DOMImplementationLS;
import org.w3c.dom.ls.LSSerializer;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;

/** Reads libvirt's XML documents. */
record Xml(Node node) {

    static Xml parse(String text) {
        try {
            DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultInstance();
            factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            return new Xml(factory.newDocumentBuilder().parse(new InputSource(new StringReader(text))));
        } catch (ParserConfigurationException | SAXException | IOException e) {
            throw new LibvirtException(0, "libvirt gave XML that cannot be read: " + e.getMessage());
        }
    }

    /** Empty if the path finds nothing. */
    String text(String path) {
        return evaluate(path, String.class);
    }

    List<Xml> all(String path) {
        List<Xml> found = new ArrayList<>();
        evaluate(path, XPathNodes.class).forEach(each -> found.add(new Xml(each)));
        return found;
    }

    private <T> T evaluate(String path, Class<T> type) {
        try {
            return XPathFactory.newDefaultInstance().newXPath().evaluateExpression(path, node, type);
        } catch (XPathExpressionException e) {
            throw new IllegalArgumentException(path, e);
        }
    }

    String serialize() {
        LSSerializer serializer =
                ((DOMImplementationLS) node.getOwnerDocument().getImplementation()).createLSSerializer();
        serializer.getDomConfig().setParameter("xml-declaration", false);
        return serializer.writeToString(node);
    }
}
